/** What the passes leave in the policy and in the iteration's record. */
import type { Config } from '../../case/config.js';
import { needsInnerBound } from '../plugins/inner-schedule.js';
import type { Cut, Hyperplane, StageVertices } from '../policy.js';
import { solutionOf, type Trial, type Visit } from '../visit.js';
import { batches } from './batches.js';
import { HELD_ELSEWHERE, type Iteration } from './iteration.js';
import { ROWS_PER_MESSAGE, vertexUpdates } from './publish.js';
import { CUT_LISTS, type CutList, newCuts } from './updates.js';

/** The cut of one visit, as its owner gives it to the other ranks. */
export interface VisitCut extends Pick<Visit, 'node' | 'forwardPass' | 'step'> {
  plane: Hyperplane;
  /** By branch, under the multi-cut formulation. Otherwise none. */
  tangents: Hyperplane[];
}

/** Adds the cuts of one step to their nodes' pools. */
export function addCuts(iteration: Iteration, made: VisitCut[]): void {
  const { number, record } = iteration;
  const added = new Map<number, Record<CutList, Omit<Cut, 'active'>[]>>();
  for (const { node, forwardPass, step, plane, tangents } of made) {
    const lists = added.get(node) ?? { cuts: [], openingCuts: [] };
    added.set(node, lists);
    // Written out, since every rank makes one for each cut of every rank, and spreading is several times slower.
    const labelled = (intercept: number, coefficients: Float64Array, opening: number): Omit<Cut, 'active'> => ({
      intercept,
      coefficients,
      iteration: number,
      forwardPass,
      step,
      opening,
      last: number,
      count: 0,
    });
    lists.cuts.push(labelled(plane.intercept, plane.coefficients, 0));
    for (const [opening, { intercept, coefficients }] of tangents.entries()) {
      // Adding 0 copies the coefficients out of the task's result, and turns −0 into 0.
      lists.openingCuts.push(
        labelled(
          intercept,
          coefficients.map((slope) => slope + 0),
          opening,
        ),
      );
    }
    record.cutsAdded += Math.max(1, tangents.length);
  }
  for (const [pool, lists] of added) {
    for (const list of CUT_LISTS) {
      for (const batch of batches(lists[list], ROWS_PER_MESSAGE)) iteration.apply(newCuts(pool, list, batch));
    }
  }
  iteration.lap('backwardMs', 'cutSyncMs');
}

/**
 * The states take as much memory as the cuts, so they are kept only when something will read them, and by one rank.
 * `visits` are all that made a cut, and `own` are this rank's.
 */
export function keepTrialStates(iteration: Iteration, visits: Visit[], own: Trial[]): void {
  const { study, policy } = iteration;
  if (!keepsStates(study.config) && policy.pools.every((pool) => pool.states.length === 0)) return;
  // The inner bound must solve every vertex, and only a visited state is sure to allow that.
  const keepsVisited = study.config.training.steered_states && needsInnerBound(study.config);
  const states = new Map(own.map(({ visit, state }) => [visit, keepsVisited ? solutionOf(visit).state : state]));
  for (const visit of visits.toSorted((a, b) => a.forwardPass - b.forwardPass)) {
    iteration.keepState(visit.node, states.get(visit)?.slice() ?? HELD_ELSEWHERE);
  }
}

export function keepsStates(config: Config): boolean {
  const { enabled, method } = config.training.cut_selection;
  const selectsByState = enabled && (method === 'domination' || method === 'highest');
  return config.exports.states || selectsByState || needsInnerBound(config);
}

/** By pool: the states that it keeps, fetched from the ranks that hold them. */
export async function gatherStates({ policy, team }: Iteration): Promise<Float64Array[][]> {
  const byPool: Float64Array[][] = [];
  for (const { states } of policy.pools) {
    const all = [...states];
    const own = [...states.entries()].filter(([, state]) => state !== HELD_ELSEWHERE);
    if (states.length > 0) for (const [position, state] of await team.allGather(own)) all[position] = state;
    byPool.push(all);
  }
  return byPool;
}

/** The pool's own vertices must be the leading ones. */
export function setVertices(iteration: Iteration, pool: number, vertices: StageVertices): void {
  const known = iteration.policy.pools[pool].vertices?.vertices.length ?? 0;
  for (const update of vertexUpdates(pool, vertices, known)) iteration.apply(update);
}

/** Ends the forward pass. Each rank records the visits that it owns. */
export function noteVisits(iteration: Iteration, visits: Visit[][]): void {
  const { study, team, record } = iteration;
  const { config, system } = study;
  iteration.lap('forwardMs');
  if (!config.exports.forward_detail) return;
  const total = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0);
  record.forwardDetail = visits
    .flatMap((step) => team.mine(step))
    .map((visit) => ({
      forwardPass: visit.forwardPass,
      step: visit.step,
      stage: system.nodes[visit.node].stage,
      immediateCost: visit.immediateCost,
      futureCost: visit.futureCost,
      discountFactor: visit.discount,
      storageFinalHm3: total(solutionOf(visit).state.subarray(0, system.hydros.length)),
      inflowM3s: total(solutionOf(visit).inflowM3s),
    }));
}
