/** How a stage's openings are shared among tasks. It depends on the case alone, never on the number of ranks. */
import type { Study } from '../model/study.js';
import { batches } from './batches.js';

/** With this many tasks in a stage, even a large cluster ends them close together, so there is no need for more. */
const ENOUGH_TASKS = 512;
/** Each run loads the LP anew, which costs about as much as a third of a solve. */
const SHORTEST_RUN = 5;
/** A run should solve for this many plants and blocks in all, or its messages take longer than its solves. */
const SMALLEST_WORK = 1000;

/** The runs into which the openings of `stage` are cut at each of `stateCount` states. */
export function openingRuns({ system, uncertainty }: Study, stage: number, stateCount: number): Int32Array[] {
  const { openingCount } = uncertainty.stages[stage];
  const size = (system.hydros.length + system.thermals.length + 1) * system.stages[stage].blocks.length;
  const length = Math.max(
    SHORTEST_RUN,
    Math.ceil(Math.min(SMALLEST_WORK / size, 2 * SHORTEST_RUN)),
    Math.ceil((openingCount * stateCount) / ENOUGH_TASKS),
  );
  const openings = Array.from({ length: openingCount }, (_, opening) => opening);
  return batches(openings, length).map((run) => Int32Array.from(run));
}
