/** Makes room for commitments after a derived study, which the format holds to the plant's own limits. */
import type { CurrentInputs } from '../case/current/inputs.js';
import { isInService } from '../case/resolve/scope.js';
import type { Draft } from './draft.js';
import type { Excerpt } from './whole.js';
import type { Window } from './windows.js';

/**
 * A delivery that had limits of its own can lie outside the plant's. Those are then widened, and every stage gets the
 * former ones as its bounds. `commitments` is by thermal.
 */
export function admitCommitments(
  draft: Draft,
  { thermals, thermalBounds }: CurrentInputs,
  { whole, stages }: Excerpt,
  commitments: Window[][],
): void {
  const last = stages[stages.length - 1];
  for (const plant of thermals.data.thermals) {
    const later = commitments[whole.system.thermals.findIndex(({ id }) => id === plant.id)]
      .filter(({ start }) => start >= last.end)
      .filter((_, position) => isInService(plant, { id: last.id + 1 + position }))
      .map(({ value }) => value);
    const { min_mw, max_mw } = plant.generation;
    if (later.every((mw) => min_mw <= mw && mw <= max_mw)) continue;
    Object.assign(plant.generation, { min_mw: Math.min(min_mw, ...later), max_mw: Math.max(max_mw, ...later) });
    const rows = draft.rowsOf(thermalBounds);
    const bounds = stages.map(({ id: stage_id }) => {
      const row = rows.find((other) => other.thermal_id === plant.id && other.stage_id === stage_id);
      const limits = {
        min_generation_mw: row?.min_generation_mw ?? min_mw,
        max_generation_mw: row?.max_generation_mw ?? max_mw,
      };
      return { ...row, thermal_id: plant.id, stage_id, ...limits };
    });
    draft.replaceRows(thermalBounds, [...rows.filter(({ thermal_id }) => thermal_id !== plant.id), ...bounds]);
    draft.notes.push(
      `the limits of thermal ${plant.id} are widened for a commitment after the study, and its stages keep theirs as bounds`,
    );
  }
}
