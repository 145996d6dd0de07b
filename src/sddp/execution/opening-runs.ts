/** How a node's openings are shared among tasks. It depends on the case alone, never on the number of ranks. */
import { productivitiesToTheSea } from '../../model/cascade.js';
import { openingCount } from '../../model/graph.js';
import type { Study } from '../../model/study.js';
import { openingOutcome } from '../../stochastic/outcomes.js';
import { batches } from './batches.js';

/** Each run loads the LP anew and starts far from its first opening, which costs about half a solve. */
const OPENINGS_PER_RUN = 5;
/** Below this many plants × blocks, a solve takes less time than its messages, so runs are twice as long. */
const SMALL_SYSTEM = 200;
/**
 * Threads that end a stage with whole runs would wait long for the last of them. So where a stage has at least twice
 * as many openings as these runs take, it ends with them.
 */
const LAST_RUNS = [4, 3, 2, 1];

const orders = new WeakMap<Study['uncertainty'], number[][]>();

/**
 * The runs into which the openings of `node` are cut at each state. Each solve starts from the
 * basis of the one before, so a run holds openings that are alike, and goes from the most usual to the most extreme.
 */
export function openingRuns(study: Study, node: number): Int32Array[] {
  const { system, uncertainty } = study;
  if (openingCount(study, node) === 1) return [Int32Array.of(0)];
  const { stage } = system.nodes[node];
  const byStage = orders.get(uncertainty) ?? [];
  orders.set(uncertainty, byStage);
  byStage[stage] ??= fromDriestToWettest(study, stage);
  const openings = byStage[stage];

  const size = (system.hydros.length + system.thermals.length) * system.stages[stage].blocks.length;
  const runs = size < SMALL_SYSTEM ? batches(openings, 2 * OPENINGS_PER_RUN) : tapering(openings);
  const middle = openings.length / 2;
  return runs.map((run) => Int32Array.from(openings.indexOf(run[0]) + run.length / 2 < middle ? run.reverse() : run));
}

function tapering(openings: number[]): number[][] {
  const tailLength = LAST_RUNS.reduce((total, length) => total + length, 0);
  if (openings.length < 2 * tailLength) return batches(openings, OPENINGS_PER_RUN);
  const tail = openings.slice(-tailLength);
  const head = batches(openings.slice(0, -tailLength), OPENINGS_PER_RUN);
  return [...head, ...LAST_RUNS.map((length) => tail.splice(0, length))];
}

/** By the power that an opening's inflows can make on their way to the sea, less its load. */
function fromDriestToWettest(study: Study, stage: number): number[] {
  const { uncertainty } = study;
  const toTheSea = productivitiesToTheSea(study, stage);
  const surplusMw = Array.from({ length: uncertainty.stages[stage].openingCount }, (_, opening) => {
    const { inflowM3s, loadMw } = openingOutcome(uncertainty, stage, opening, uncertainty.initialState);
    const inflowMw = inflowM3s.reduce((total, inflow, hydro) => total + inflow * toTheSea[hydro], 0);
    return loadMw.reduce((total, load) => total - load, inflowMw);
  });
  return [...surplusMw.keys()].sort((a, b) => surplusMw[a] - surplusMw[b] || a - b);
}
