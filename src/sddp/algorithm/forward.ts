/**
 * The forward pass: following the policy so far gives the states at which to improve it. From the state xₜ₋₁, under
 * the outcome that the step meets,
 *
 *     xₜ = argmin { c(u) + d θ : (u, x) is feasible from xₜ₋₁, and θ ≥ α + β · x for each cut of the node }
 */
import { ROOT } from '../../model/graph.js';
import { singlePass, trainingPass } from '../../model/horizon.js';
import { stateSpace } from '../../model/state/state-space.js';
import type { Trajectory } from '../../stochastic/uncertainty.js';
import { noteVisits } from '../execution/bookkeeping.js';
import type { Iteration } from '../execution/iteration.js';
import { shareTrajectories, solveNodes, type TreeWalk } from '../execution/requests.js';
import { newVisit, solutionOf, type Visit } from '../visit.js';

/** The visits of each step. */
export async function forwardPass(iteration: Iteration): Promise<Visit[][]> {
  const isEnumerated = iteration.study.config.training.selection === 'enumerated';
  const visits = await (isEnumerated ? visitTree(iteration, 'forward') : sampleTrajectories(iteration));
  noteVisits(iteration, visits);
  return visits;
}

/** Each trajectory draws a child and an outcome at every step. */
async function sampleTrajectories(iteration: Iteration): Promise<Visit[][]> {
  const { study, policy, number } = iteration;
  const count = study.config.training.forward_passes;
  const key = policy.progress.iterationOffset + number;
  const trajectories = await shareTrajectories(
    iteration,
    Array.from({ length: count }, (_, index): Trajectory => ({ phase: 'training', iteration: key, index, count })),
  );
  const steps = trainingPass(study.system).map(({ discount }, step) =>
    trajectories.map((solved, forwardPass) => newVisit(solved[step], forwardPass, step, discount)),
  );
  for (const visit of steps.slice(1).flat()) steps[visit.step - 1][visit.forwardPass].next.push(visit);
  return steps;
}

/** Every node of a tree once, in the state that its parent leaves. */
export async function visitTree(iteration: Iteration, purpose: TreeWalk): Promise<Visit[][]> {
  const { study } = iteration;
  const steps: Visit[][] = [];
  let arrivals = [{ node: ROOT, state: stateSpace(study).initial, siblings: [] as Visit[] }];
  for (const { stage: step, discount } of singlePass(study.system)) {
    const solved = await solveNodes(iteration, arrivals, purpose);
    const visits = solved.map((node, forwardPass) => newVisit(node, forwardPass, step, discount));
    for (const [index, { siblings }] of arrivals.entries()) siblings.push(visits[index]);
    arrivals = visits.flatMap((visit) =>
      study.system.nodes[visit.node].children.map(({ node }) => ({
        node,
        state: solutionOf(visit).state,
        siblings: visit.next,
      })),
    );
    steps.push(visits);
  }
  return steps;
}
