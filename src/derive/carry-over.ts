/** Writes to `carried_over.json` what the format's own files cannot state of the kept stages, and no more. */

import { isDeepStrictEqual } from 'node:util';
import type { PostStudyStage, System } from '../case/case.js';
import { longestTravelHours } from '../case/resolved/hydro.js';
import { stageHours } from '../model/horizon.js';
import type { Study } from '../model/study.js';
import { travelCalendar } from '../model/travel.js';
import { type Difference, firstEvaporation, isAlike } from './compare.js';
import type { Draft } from './draft.js';
import type { Past } from './past.js';
import { isSameVolume, transitVolumes } from './start-releases.js';
import type { StartStorage } from './start-storages.js';
import type { Excerpt } from './whole.js';
import { datesOf } from './windows.js';

/** By key; undefined where there is nothing to say. */
type Fields = Record<string, unknown>;

export class CarryOver {
  private ofStudy: Fields;
  /** By hydro. */
  private ofPlants: Fields[];

  /** Starts with what the draft might not load without. The whole study's own file is dropped. */
  constructor(
    private readonly draft: Draft,
    private readonly excerpt: Excerpt,
    storages: StartStorage[],
    postStudy: PostStudyStage[],
  ) {
    this.ofStudy = {
      post_study_hours: unlessEmpty(postStudy.map((period) => ({ ...datesOf(period), hours: period.hours }))),
    };
    this.ofPlants = storages.map(({ isCarriedOver }) => ({ keeps_initial_storage: isCarriedOver || undefined }));
    this.write();
  }

  /** Adds what `study`, the draft as it loads, still lacks. Returns whether there was anything. */
  complete(study: Study, past: Past | null, found: Difference[]): boolean {
    const { excerpt } = this;
    const derived = study.system;
    const before = this.contents();
    if (found.some(({ field }) => field === 'arrivalShareByBlock')) {
      this.ofStudy.past_stage_hours = pastStageHours(excerpt);
    }
    this.ofPlants = this.ofPlants.map((fields, hydro) => ({
      ...fields,
      soft_minimum_storage: lacksSoftMinimum(excerpt, derived, hydro) || undefined,
      filling_targets: unlessEmpty(otherTargets(excerpt, derived, hydro)),
      past_min_storage_hm3: pastMinimumHm3(excerpt, study, hydro),
      in_transit_hm3: unlessEmpty(missingTransitHm3(excerpt, derived, past, hydro)),
    }));
    this.write();
    return !isDeepStrictEqual(before, this.contents());
  }

  /** For the user, if there is a file. */
  notes(): string[] {
    const keys = new Set([this.ofStudy, ...this.ofPlants].flatMap((fields) => Object.keys(given(fields))));
    if (keys.size === 0) return [];
    const { path } = this.draft.inputs.carriedOver;
    return [
      `${path} holds what the format cannot state (${[...keys].join(', ')}): other programs do not read it, so they reach another optimum or refuse the case`,
    ];
  }

  private contents(): Fields | null {
    const hydros = this.excerpt.whole.system.hydros.flatMap(({ id }, hydro) => {
      const fields = given(this.ofPlants[hydro]);
      return Object.keys(fields).length > 0 ? [{ hydro_id: id, ...fields }] : [];
    });
    const contents = given({ ...this.ofStudy, hydros: unlessEmpty(hydros) });
    return Object.keys(contents).length > 0 ? contents : null;
  }

  private write(): void {
    this.draft.replaceJson(this.draft.inputs.carriedOver, this.contents());
  }
}

function given(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
}

function unlessEmpty<T>(items: T[]): T[] | undefined {
  return items.length > 0 ? items : undefined;
}

/** Of the stages whose water may still be on its way, with the most recent first. */
function pastStageHours({ whole: { system }, first }: Excerpt): number[] {
  const earlier = [...system.stages.slice(0, first).map(stageHours).reverse(), ...(system.pastStageHours ?? [])];
  let left = longestTravelHours(system.hydros);
  return earlier.filter((hours) => {
    left -= hours;
    return left + hours > 0;
  });
}

function lacksSoftMinimum({ whole }: Excerpt, derived: System, hydro: number): boolean {
  const { softMinimumStorage, stages } = derived.hydros[hydro];
  const operates = stages.some(({ phase }) => phase === 'operating');
  return operates && whole.system.hydros[hydro].softMinimumStorage && !softMinimumStorage;
}

/** Undefined unless it changes the range of the first stage's evaporation. */
function pastMinimumHm3({ whole, first }: Excerpt, study: Study, hydro: number): number | undefined {
  const { stages, softMinimumStorage, pastMinStorageHm3 } = whole.system.hydros[hydro];
  // The draft is about to get the soft minimum, if it lacks it.
  const hydros = study.system.hydros.with(hydro, { ...study.system.hydros[hydro], softMinimumStorage });
  const views = [
    { system: whole.system, first },
    { system: { ...study.system, hydros }, first: 0 },
  ];
  const [expected, found] = views.map((view) => firstEvaporation(view, hydro, study));
  if (isDeepStrictEqual(expected, found)) return undefined;
  if (first === 0) return pastMinStorageHm3;
  return stages[first - 1].phase === 'operating' ? stages[first - 1].minStorageHm3 : 0;
}

function otherTargets({ whole, first, stages }: Excerpt, derived: System, hydro: number): Fields[] {
  return stages.flatMap(({ id }, t) => {
    const targetHm3 = whole.system.hydros[hydro].stages[first + t].fillingTargetHm3;
    const isMet = isAlike(targetHm3, derived.hydros[hydro].stages[t].fillingTargetHm3);
    return isMet ? [] : [{ stage_id: id, value_hm3: targetHm3 ?? 0 }];
  });
}

/** What the past releases of the derived study leave out, up to the last stage in which they do. */
function missingTransitHm3(excerpt: Excerpt, derived: System, past: Past | null, hydro: number): number[] {
  const { whole, first } = excerpt;
  // Where no volumes are known, what the whole study had on its way still arrives when it would have.
  const inherited = first > 0 ? whole.system.hydros[hydro].inTransitHm3?.slice(first) : undefined;
  const missingHm3 = transitVolumes(excerpt, past, hydro)?.map((dueHm3, slot) => {
    const releasedHm3 = travelCalendar(derived).pastArrivalsHm3(hydro, slot);
    return isSameVolume(dueHm3, releasedHm3) ? 0 : Math.max(0, dueHm3 - releasedHm3);
  });
  const volumesHm3 = missingHm3 ?? inherited ?? [];
  return volumesHm3.slice(0, volumesHm3.findLastIndex((hm3) => hm3 > 0) + 1);
}
