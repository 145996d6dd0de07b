/** What happened before a derived study starts: as a simulated scenario had it, or else as it is assumed. */
import { join } from 'node:path';
import type { Day, Entity } from '../case/case.js';
import { formatDay, MS_PER_DAY, parseDay } from '../case/days.js';
import { addTo } from '../case/resolve/scope.js';
import { quoted } from '../case/wording.js';
import { CobreError } from '../errors.js';
import { deliveryStages } from '../model/state/commitment.js';
import { ENTITY_TYPES } from '../output/codes.js';
import { parseCsv } from '../output/csv.js';
import { readIfPresent } from '../output/files.js';
import { phaseDirectory, readMetadata, readTable, rowsOf } from '../output/read-results.js';
import type { Row } from '../output/tables/table.js';
import { advanceMemory } from '../stochastic/outcomes.js';
import { type Excerpt, refusal } from './whole.js';
import { overlay, type Window } from './windows.js';

/** Each list is by hydro, but `commitments`, which is by thermal. */
export interface Past {
  /** For messages. */
  origin: string;
  storagesHm3: number[];
  inflows: Window[][];
  releases: Window[][];
  /** The hm³ on their way to the plant, by the days of their arrival; none where that is not known. */
  inTransit: Window[][];
  commitments: Window[][];
  /** The id of the node that was met in the first kept stage. */
  node?: number;
}

interface SimulatedStage {
  id: number;
  start: Day;
  end: Day;
  blockHours: number[];
}

/** The case's own storages, filling on schedule, average inflows, its latest releases, and the least that may be committed. */
export function assumedPast({ whole: { format, system, uncertainty }, first }: Excerpt): Past {
  const { hydros, thermals, stages } = system;
  const state = uncertainty.initialState.slice();
  const inflows = hydros.map((): Window[] => []);
  for (const [t, { start, end }] of stages.slice(0, first).entries()) {
    const { levels, lagWeights } = uncertainty.stages[t];
    const expected = levels.inflow.base.slice();
    for (const [at, weight] of lagWeights.entries()) expected[at % hydros.length] += weight * state[hydros.length + at];
    advanceMemory(uncertainty, t, state.slice(), expected, state);
    for (const [hydro, value] of expected.entries()) inflows[hydro].push({ start, end, value });
  }
  const skipped = { start: stages[0].start, end: stages[first].start };
  return {
    origin: 'the case',
    storagesHm3: hydros.map(({ initialStorageHm3, minStorageHm3, stages: own }) => {
      if (own[first].phase === 'filling') return own[first - 1].fillingTargetHm3 ?? initialStorageHm3;
      if (own[first].phase !== 'operating') return initialStorageHm3;
      const hm3 = own[0].phase === 'operating' ? initialStorageHm3 : minStorageHm3;
      // Cobre 0.18 moves a starting storage within the first stage's limits.
      return format === 'cobre' ? Math.min(Math.max(hm3, own[first].minStorageHm3), own[first].maxStorageHm3) : hm3;
    }),
    inflows,
    releases: hydros.map(({ pastReleases }) => [{ ...skipped, value: pastReleases.at(-1)?.flowM3s ?? 0 }]),
    inTransit: hydros.map(() => []),
    commitments: thermals.map(({ deliveries }) =>
      deliveries.flatMap((delivery, due) =>
        delivery.kind === 'decided' ? [{ ...deliveryStages(system)[due], value: delivery.minMw }] : [],
      ),
    ),
  };
}

/** The simulation may be of any study with the same plants, one of whose stages ends when the new study starts. */
export async function simulatedPast(excerpt: Excerpt, output: string, scenario: number): Promise<Past> {
  const { hydros, thermals, stages: all } = excerpt.whole.system;
  const { simulation, leftOut } = readMetadata(output);
  if (!simulation) {
    throw new CobreError('io', `there is no simulation in ${output}`, [
      leftOut?.reason ?? 'run that study with --set simulation.enabled=true',
    ]);
  }
  const origin = `scenario ${scenario} of ${output}`;
  const read = async (name: string): Promise<Row[]> => {
    const table = await readTable(output, `simulation/${name}`, [scenario]);
    return table ? rowsOf(table) : [];
  };
  if ((await read('costs')).length === 0) {
    const hint = `it completed ${simulation.scenarios.completed} scenarios, which count from 0, and needs exports.simulation`;
    throw new CobreError('io', `the simulation in ${output} has no tables of scenario ${scenario}`, [hint]);
  }
  const directory = phaseDirectory(output, 'simulation');
  checkNames(directory, hydros, 'hydro');
  checkNames(
    directory,
    thermals.filter(({ deliveries }) => deliveries.length > 0),
    'thermal',
  );
  const [hydroRows, thermalRows, lanes, transit] = [
    groupBy(await read('hydros'), 'hydro_id'),
    groupBy(await read('thermals'), 'thermal_id'),
    groupBy(await read('anticipated_lanes'), 'thermal_id'),
    groupBy(await read('in_transit'), 'hydro_id'),
  ];
  const stages = simulatedStages(directory, excerpt);
  const date = excerpt.stages[0].start;
  const last = stages.findIndex(({ end }) => end === date || (excerpt.first > 0 && end === all[excerpt.first - 1].end));
  if (last < 0) {
    const span = `${formatDay(stages[0].start)} to ${formatDay(stages[stages.length - 1].end)}`;
    throw refusal(`the new study starts on ${formatDay(date)}, and no stage of ${output} ends then`, [
      `that simulation goes from ${span}: --skip sets the new start`,
    ]);
  }
  const before = stages.slice(0, last + 1);
  const atEnd = (rows: Row[] = []): Row[] => rows.filter(({ stage_id }) => stage_id === stages[last].id);
  const met = (await read('paths')).find(({ stage_id }) => stage_id === stages[last + 1]?.id);
  return {
    origin,
    storagesHm3: hydros.map(({ id, name }) => {
      const [row] = atEnd(hydroRows.get(id));
      if (!row) throw refusal(`${origin} has no hydro ${id} ${quoted(name)}`);
      return Number(row.storage_final_hm3);
    }),
    inflows: hydros.map(({ id }) => stageMeans(before, hydroRows.get(id), 'incremental_inflow_m3s')),
    releases: hydros.map(({ id }) => stageMeans(before, hydroRows.get(id), 'outflow_m3s')),
    inTransit: hydros.map(({ id }) => dated(atEnd(transit.get(id)), 'arrival', 'in_transit_volume_hm3')),
    commitments: thermals.map(({ id }) =>
      overlay(
        stageMeans(stages, thermalRows.get(id), 'anticipated_committed_mw'),
        dated(lanes.get(id) ?? [], 'delivery', 'deposited_decision_mw'),
      ),
    ),
    node: met && Number(met.node_id),
  };
}

function groupBy(rows: Row[], column: string): Map<number, Row[]> {
  const groups = new Map<number, Row[]>();
  for (const row of rows) addTo(groups, Number(row[column]), row);
  return groups;
}

function readCsv(directory: string, name: string): Record<string, string>[] {
  return parseCsv(readIfPresent(join(directory, name))?.toString() ?? '');
}

/** Plants are matched by id, so a name must not stand under another. */
function checkNames(directory: string, plants: Entity[], kind: 'hydro' | 'thermal'): void {
  const listed = readCsv(directory, 'entities.csv').filter(
    (row) => Number(row.entity_type_code) === ENTITY_TYPES[kind],
  );
  for (const { id, name } of plants) {
    const ids = listed.filter((row) => row.name === name).map((row) => Number(row.entity_id));
    if (ids.length === 0 || ids.includes(id)) continue;
    throw refusal(`${quoted(name)} is ${kind} ${id} in the case, and ${kind} ${ids[0]} in ${directory}`);
  }
}

/** Other programs do not write the dates of their stages, which are then taken to be the case's. */
function simulatedStages(directory: string, { whole }: Excerpt): SimulatedStage[] {
  const listed = [...groupBy(readCsv(directory, 'blocks.csv'), 'stage_id')].map(([id, blocks]) => ({
    ...{ id, start: parseDay(String(blocks[0].start_date)), end: parseDay(String(blocks[0].end_date)) },
    blockHours: blocks.map(({ hours }) => Number(hours)),
  }));
  if (listed.length > 0) return listed;
  return whole.system.stages.map(({ id, start, end, blocks }, t) => ({
    ...{ id: whole.format === 'classic' ? t : id, start, end },
    blockHours: blocks.map(({ hours }) => hours),
  }));
}

/** A window for each stage in which the column has values: their mean over its hours. */
function stageMeans(stages: SimulatedStage[], rows: Row[] | undefined, column: string): Window[] {
  const byStage = groupBy(
    (rows ?? []).filter((row) => typeof row[column] === 'number'),
    'stage_id',
  );
  return stages.flatMap(({ id, start, end, blockHours }) => {
    let [hours, value] = [0, 0];
    for (const row of byStage.get(id) ?? []) {
      const own = blockHours[Number(row.block_id)];
      hours += own;
      value += (Number(row[column]) - value) * (own / hours);
    }
    return hours > 0 ? [{ start, end, value }] : [];
  });
}

/** For rows with the columns `<event>_start_date` and `<event>_end_date`. */
function dated(rows: Row[], event: string, column: string): Window[] {
  return rows.flatMap((row) => {
    const [start, end] = ['start', 'end'].map(
      (side) => Number(row[`${event}_${side}_date`] ?? Number.NaN) / MS_PER_DAY,
    );
    return Number.isNaN(start) ? [] : [{ start, end, value: Number(row[column]) }];
  });
}
