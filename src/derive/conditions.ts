/** Writes the two ends of a derived study into a draft, in the form that its case has. */
import type { CurrentInputs } from '../case/current/inputs.js';
import { formatDay } from '../case/days.js';
import type { Inputs } from '../case/read/inputs.js';
import type { Draft } from './draft.js';
import type { Past } from './past.js';
import { type Beyond, lookBeyond } from './post-study.js';
import { statedHours } from './post-study-hours.js';
import type { StartInflows } from './start-inflows.js';
import { startReleases } from './start-releases.js';
import { isImplied, type StartStorage } from './start-storages.js';
import { admitCommitments } from './thermal-limits.js';
import type { Excerpt } from './whole.js';
import { datesOf, type Window } from './windows.js';

/** By hydro. */
interface Start extends StartInflows {
  storages: StartStorage[];
  releases: Window[][];
}

/** `past` is null if the study starts as the whole one does. Returns what follows the study, in today's format. */
export function writeConditions(
  draft: Draft,
  excerpt: Excerpt,
  past: Past | null,
  inflows: StartInflows,
  storages: StartStorage[],
): Beyond | null {
  const { hydros } = excerpt.whole.system;
  const releases = past
    ? startReleases(excerpt, past)
    : hydros.map(({ pastReleases }) => pastReleases.map(({ start, end, flowM3s }) => ({ start, end, value: flowM3s })));
  const start = { ...inflows, storages, releases };
  if (draft.classic) writeClassic(draft.classic, excerpt, start, past !== null);
  if (!draft.current) return null;
  const beyond = lookBeyond(draft.current, excerpt, past);
  if (draft.current.initialConditions.isPresent) writeOlderPair(draft, draft.current, excerpt, start, beyond);
  else writeOneFile(draft.current, excerpt, start, beyond);
  admitCommitments(draft, draft.current, excerpt, beyond.commitments);
  return beyond;
}

function flows(windows: Window[]): { start_date: string; end_date: string; value_m3s: number }[] {
  return windows.map((window) => ({ ...datesOf(window), value_m3s: window.value }));
}

function powers(windows: Window[]): { start_date: string; end_date: string; value_mw: number }[] {
  return windows.map((window) => ({ ...datesOf(window), value_mw: window.value }));
}

function flowsByPlant({ whole }: Excerpt, windows: Window[][]) {
  return whole.system.hydros.flatMap(({ id }, hydro) =>
    flows(windows[hydro]).map((flow) => ({ hydro_id: id, ...flow })),
  );
}

function statedStorage(excerpt: Excerpt, { storages }: Start, hydro: number): number | undefined {
  const { hm3 } = storages[hydro];
  return isImplied(excerpt, excerpt.whole.system.hydros[hydro], hm3) ? undefined : hm3;
}

function storageLists(inputs: Inputs | CurrentInputs, excerpt: Excerpt, start: Start) {
  const filling = new Set(inputs.hydros.data.hydros.flatMap((plant) => (plant.filling ? [plant.id] : [])));
  const items = excerpt.whole.system.hydros.flatMap(({ id }, hydro) => {
    const value_hm3 = statedStorage(excerpt, start, hydro);
    return value_hm3 === undefined ? [] : [{ hydro_id: id, value_hm3 }];
  });
  return {
    storage: items.filter(({ hydro_id }) => !filling.has(hydro_id)),
    filling_storage: items.filter(({ hydro_id }) => filling.has(hydro_id)),
  };
}

function writeClassic(inputs: Inputs, excerpt: Excerpt, start: Start, hasMoved: boolean): void {
  const file = inputs.initialConditions.data;
  Object.assign(file, storageLists(inputs, excerpt, start));
  if (!hasMoved) return;
  file.past_inflows = excerpt.whole.system.hydros.flatMap(({ id }, hydro) =>
    start.lagsM3s[hydro].length > 0 ? [{ hydro_id: id, values_m3s: start.lagsM3s[hydro] }] : [],
  );
  file.recent_observations = flowsByPlant(excerpt, start.observed);
}

function writeOneFile(inputs: CurrentInputs, excerpt: Excerpt, start: Start, beyond: Beyond): void {
  const { hydros, thermals } = excerpt.whole.system;
  const nextId = excerpt.stages[excerpt.stages.length - 1].id + 1;
  const file = inputs.boundaryConditions.data;
  file.hydros = hydros.map(({ id }, hydro) => ({
    ...{ hydro_id: id, storage_hm3: statedStorage(excerpt, start, hydro) },
    ...{ recent_inflows: flows(start.recent[hydro]), past_defluences: flows(start.releases[hydro]) },
  }));
  file.thermals = thermals.flatMap(({ id, deliveries }, thermal) => {
    const post_study_bounds = beyond.bounds[thermal].map(({ position, ...terms }) => ({
      stage_id: nextId + position,
      ...terms,
    }));
    return deliveries.length > 0
      ? [{ thermal_id: id, commitments: powers(beyond.commitments[thermal]), post_study_bounds }]
      : [];
  });
  if (excerpt.endsAsWhole) return;
  const periods = [...beyond.thermalCalendar, ...beyond.waterCalendar].map((period, at) => ({
    id: nextId + at,
    ...datesOf(period),
  }));
  const [thermal, water] = [periods.splice(0, beyond.thermalCalendar.length), periods];
  inputs.stages.data.post_study_thermal_stages = thermal.length > 0 ? thermal : undefined;
  inputs.stages.data.post_study_water_stages = water.length > 0 ? water : undefined;
}

function writeOlderPair(draft: Draft, inputs: CurrentInputs, excerpt: Excerpt, start: Start, beyond: Beyond): void {
  const { thermals } = excerpt.whole.system;
  Object.assign(inputs.initialConditions.data, storageLists(inputs, excerpt, start), {
    recent_observations: flowsByPlant(excerpt, start.recent),
    past_defluences: flowsByPlant(excerpt, start.releases),
    past_anticipated_commitments: thermals.flatMap(({ id }, thermal) =>
      powers(beyond.commitments[thermal]).map((power) => ({ thermal_id: id, ...power })),
    ),
  });
  const [thermal, water] = [beyond.thermalCalendar, beyond.waterCalendar].map((periods) =>
    periods.length > 0
      ? periods.map((period) => ({ start_date: formatDay(period.start), duration_hours: statedHours(inputs, period) }))
      : undefined,
  );
  if (!thermal && !water && !inputs.postStudyStages.isPresent) return;
  draft.replaceJson(inputs.postStudyStages, {
    ...(excerpt.whole.format === 'cobre'
      ? { stages: thermal ?? [] }
      : { thermal_stages: thermal, water_bucket_stages: water }),
    thermal_bounds: thermals.flatMap(({ id }, plant) =>
      beyond.bounds[plant].map(({ position, ...terms }) => ({
        thermal_id: id,
        post_study_stage_index: position,
        ...terms,
      })),
    ),
  });
}
