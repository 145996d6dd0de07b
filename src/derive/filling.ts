/** Fits the filling of reservoirs to the stages that are kept, as far as the format's own files can say it. */
import type { Stage } from '../case/case.js';
import { HM3_PER_M3S_HOUR, stageHours } from '../model/horizon.js';
import type { Draft } from './draft.js';
import type { StartStorage } from './start-storages.js';
import type { TableRow } from './table-bytes.js';
import type { Excerpt } from './whole.js';

/** Above the rounding of the solver. */
const ON_SCHEDULE_HM3 = 1e-7;

/** Call it once the tables are cut. */
export function keepFilling(draft: Draft, excerpt: Excerpt, storages: StartStorage[]): void {
  const { whole, stages, stageIds } = excerpt;
  for (const plant of draft.inputs.hydros.data.hydros) {
    const { filling, entry_stage_id: entry = 0 } = plant;
    if (!filling) continue;
    // Filling must start in a stage of the study.
    const isUnderWay = filling.start_stage_id < stages[0].id && stages[0].id < entry;
    if (isUnderWay) filling.start_stage_id = stages[0].id;
    if (!stageIds.has(filling.start_stage_id)) {
      plant.filling = undefined;
      continue;
    }
    const hydro = whole.system.hydros.findIndex(({ id }) => id === plant.id);
    const rateM3s = 'filling_inflow_m3s' in filling ? filling.filling_inflow_m3s : filling.filling_min_rate_m3s;
    keepSchedule(draft, excerpt, hydro, rateM3s, storages[hydro].hm3);
    if (draft.current && filling.start_stage_id > 0 && storages[hydro].hm3 > 0) {
      draft.notes.push(
        `hydro ${plant.id} starts partly filled, which other programs take only if the first stage's id is 0`,
      );
    }
  }
  keepSoftMinima(draft, excerpt);
}

/**
 * Targets count from the initial storage, so the rates make up for a plant that starts behind its schedule or ahead of
 * it. No rate is below 0, which can leave the first targets too high.
 */
function keepSchedule(draft: Draft, excerpt: Excerpt, hydro: number, rateM3s: number, startHm3: number): void {
  const { whole, first, end } = excerpt;
  const { id, initialStorageHm3, stages: own } = whole.system.hydros[hydro];
  const table = draft.inputs.hydroBounds;
  const column = draft.classic ? 'filling_inflow_m3s' : 'filling_min_rate_m3s';
  const rowIn = (rows: TableRow[], stage: Stage): TableRow | undefined =>
    rows.find((row) => row.hydro_id === id && row.stage_id === stage.id && row.block_id === undefined);
  const declared = [...table] as TableRow[];

  let behindHm3 = initialStorageHm3 - startHm3;
  for (const [t, stage] of whole.system.stages.slice(0, end).entries()) {
    if (own[t].phase !== 'filling') continue;
    const hm3PerM3s = HM3_PER_M3S_HOUR * stageHours(stage);
    const scheduledHm3 = hm3PerM3s * (rowIn(declared, stage)?.[column] ?? rateM3s);
    if (t < first) {
      behindHm3 += scheduledHm3;
      continue;
    }
    // Cobre 0.18 counts back from the entry, and only asks that the rates suffice.
    if (Math.abs(behindHm3) <= ON_SCHEDULE_HM3 || (whole.format === 'cobre' && behindHm3 < 0)) return;
    if (draft.classic && own[t].fillingTargetHm3 === null) continue;
    const dueHm3 = Math.max(0, scheduledHm3 + behindHm3);
    behindHm3 -= dueHm3 - scheduledHm3;
    const rows = draft.rowsOf(table);
    const row = rowIn(rows, stage);
    const changed = { ...row, hydro_id: id, stage_id: stage.id, [column]: dueHm3 / hm3PerM3s };
    draft.replaceRows(table, row ? rows.with(rows.indexOf(row), changed) : [...rows, changed]);
  }
}

/** In the 0.5 format, filling or a price in any one stage had made a plant's minimum storage soft in all of them. */
function keepSoftMinima({ classic }: Draft, { whole, first, stageIds }: Excerpt): void {
  if (!classic) return;
  const priced = [...classic.hydroPenalties].filter(
    (row) => row.storage_violation_below_cost !== undefined && stageIds.has(row.stage_id),
  );
  for (const plant of classic.hydros.data.hydros) {
    const hydro = whole.system.hydros.find(({ id }) => id === plant.id);
    if (!hydro?.softMinimumStorage || plant.filling || priced.some((row) => row.hydro_id === plant.id)) continue;
    plant.penalties = { ...plant.penalties, storage_violation_below_cost: hydro.stages[first].costs.storageBelow };
  }
}
