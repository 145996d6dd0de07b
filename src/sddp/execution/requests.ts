/** The solves that the forward pass and the bounds ask for, cut into tasks and put together again in the order asked. */
import { childrenOf, ROOT } from '../../model/graph.js';
import { stateSpace } from '../../model/state/state-space.js';
import type { Trajectory } from '../../stochastic/uncertainty.js';
import { relaxation } from '../plugins/relaxation.js';
import type { SolverPhase } from '../records.js';
import type { JointSolution } from '../subproblem/joint/joint-solver.js';
import type { NodeSolution, SolvedNode } from '../visit.js';
import { batches } from './batches.js';
import type { Iteration } from './iteration.js';
import { openingRuns } from './opening-runs.js';
import type { BackwardTask, ForwardTask, InnerTask, JointTask, NodeTask, ResultOf, Task } from './tasks.js';

const STATES_PER_INNER_TASK = 4;

/** By trajectory and step, for trajectories that are this rank's alone. */
export async function followTrajectories(iteration: Iteration, trajectories: Trajectory[]): Promise<NodeSolution[][]> {
  const { nodes } = iteration.study.system;
  const tasks = trajectories.map(
    (trajectory): ForwardTask => ({
      kind: 'forward',
      iteration: iteration.number,
      trajectory,
      relaxation: relaxation(iteration.study, iteration.policy.progress),
    }),
  );
  return (await iteration.team.run(tasks)).map(({ steps, stats }, index) => {
    if (trajectories[index].phase === 'stopping') iteration.tally('stopping', -1, stats);
    else for (const step of steps) iteration.tally('forward', nodes[step.node].stage, step.stats);
    return steps;
  });
}

/** By trajectory and step. Each rank follows its share and keeps those solutions; all learn the nodes and costs. */
export async function shareTrajectories(iteration: Iteration, trajectories: Trajectory[]): Promise<SolvedNode[][]> {
  const own = iteration.team.mine(trajectories);
  const followed = await followTrajectories(iteration, own);
  const solutions = new Map(own.map((trajectory, index) => [trajectory, followed[index]]));
  const all = await iteration.team.allGather(
    followed.map((steps) => steps.map(({ node, immediateCost, futureCost }) => [node, immediateCost, futureCost])),
  );
  return all.map((steps, index) =>
    steps.map(([node, immediateCost, futureCost], step) => {
      const solution = solutions.get(trajectories[index])?.[step] ?? null;
      return { node, immediateCost, futureCost, solution };
    }),
  );
}

/** Each rank runs its share of tasks that all have. All get what `take` makes of each result. */
async function runTogether<T extends Task, R>(
  iteration: Iteration,
  tasks: T[],
  phase: SolverPhase,
  take: (result: ResultOf<T>) => R,
): Promise<R[]> {
  const { team, study } = iteration;
  const own = team.mine(tasks);
  const results = await team.run(own);
  own.forEach((task: Task, index) => {
    const stage = phase === 'forward' && task.kind === 'node' ? study.system.nodes[task.node].stage : -1;
    iteration.tally(phase, stage, results[index].stats);
  });
  return team.allGather(results.map(take));
}

/** A tree is walked for the forward pass, or for a stopping rule, which solves it just as a simulation would. */
export type TreeWalk = 'forward' | 'stopping';

/** Each of these nodes has one opening. Every rank gets every solution, since any may own a child or the parent. */
export async function solveNodes(
  iteration: Iteration,
  arrivals: { node: number; state: Float64Array }[],
  purpose: TreeWalk,
): Promise<SolvedNode[]> {
  const includeInactive = purpose === 'stopping' && iteration.study.config.simulation.cut_set === 'all';
  const tasks = arrivals.map(
    ({ node, state }): NodeTask => ({ kind: 'node', iteration: iteration.number, node, state, includeInactive }),
  );
  const solutions = await runTogether(iteration, tasks, purpose, ({ steps }) => steps[0]);
  return solutions.map((solution) => {
    const { node, immediateCost, futureCost } = solution;
    return { node, immediateCost, futureCost, solution };
  });
}

/** The tree as one LP, or null if it could not be solved. `weights` are by node. */
export async function solveJointly(iteration: Iteration, weights: Float64Array): Promise<JointSolution | null> {
  const task: JointTask = { kind: 'joint', iteration: iteration.number, weights };
  const [solution] = await runTogether(iteration, [task], 'backward', (result) => result.solution);
  iteration.lap('backwardMs');
  return solution;
}

/** The root's optimum for each of its openings, with every cut that it has ever had. */
export async function solveRoot(iteration: Iteration): Promise<Float64Array> {
  const { study, policy, number } = iteration;
  const common = {
    kind: 'backward',
    iteration: number,
    node: ROOT,
    state: stateSpace(study).initial,
    visitedState: null,
    basis: policy.pools[ROOT].basis,
    nearby: null,
    relaxation: 0,
    cut: null,
  } as const;
  const tasks = openingRuns(study, ROOT).map((openings): BackwardTask => ({ ...common, openings }));
  const byRun = await runTogether(iteration, tasks, 'lower_bound', ({ objectives }) => objectives);
  const optima: number[] = [];
  tasks.forEach(({ openings }, run) => {
    for (const [index, opening] of openings.entries()) optima[opening] = byRun[run][index];
  });
  iteration.lap('lowerBoundMs');
  return Float64Array.from(optima);
}

/** By state and branch: the optima of the inner approximation after `parent`, or at the root if that is null. */
export async function solveInnerBranches(
  iteration: Iteration,
  parent: number | null,
  states: Float64Array[],
): Promise<Float64Array[]> {
  const runs = batches(states, STATES_PER_INNER_TASK);
  const tasks = childrenOf(iteration.study.system, parent).flatMap(({ node }) =>
    runs.map((run): InnerTask => ({ kind: 'inner', iteration: iteration.number, node, states: run })),
  );
  const byRun = await runTogether(iteration, tasks, 'upper_bound', ({ objectives }) => objectives);
  const optima = states.map((): number[] => []);
  byRun.flat().forEach((ofChild, index) => {
    for (const optimum of ofChild) optima[index % states.length].push(optimum);
  });
  return optima.map((values) => Float64Array.from(values));
}
