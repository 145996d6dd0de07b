/**
 * The pieces of work that a solver thread is given.
 *
 * A task is pure. Its result depends on the updates before it and on its own fields, never on the thread that runs
 * it or on what that thread ran before. That is why any number of ranks gives the same bits.
 */

import type { SolverStats } from '../../solver/stats.js';
import type { LazyUse, WarmStart } from '../../solver/warm-start.js';
import type { Trajectory } from '../../stochastic/uncertainty.js';
import type { ScenarioRecord } from '../records.js';
import type { JointSolution } from '../subproblem/joint/joint-solver.js';
import type { StageScaling } from '../subproblem/scaling-report.js';
import type { NearbySolve } from '../subproblem/storage-guess.js';
import type { NodeSolution } from '../visit.js';
import type { CutList } from './updates.js';

/** One trajectory of training, or of a stopping rule's simulation. */
export interface ForwardTask {
  kind: 'forward';
  iteration: number;
  trajectory: Trajectory;
  relaxation: number;
}

/** One node of an enumerated tree, which has one opening. */
export interface NodeTask {
  kind: 'node';
  iteration: number;
  node: number;
  state: Float64Array;
  includeInactive: boolean;
}

/** A run of one node's openings from one state. */
export interface BackwardTask {
  kind: 'backward';
  iteration: number;
  node: number;
  state: Float64Array;
  /** Where the openings are solved if `state` leaves one without a solution. Null if `state` is the visited one. */
  visitedState: Float64Array | null;
  /** These two come from the forward pass's solve of the node, if it made one. */
  basis: WarmStart | null;
  nearby: NearbySolve | null;
  openings: Int32Array;
  relaxation: number;
  /** The cut that this is for. Null for the lower bound, which needs no slopes and uses inactive cuts too. */
  cut: { pool: number; forwardPass: number } | null;
}

export interface BackwardResult {
  /** In $, by position in the task's `openings`. */
  objectives: Float64Array;
  /** In thousands of $, on the support of the cut's pool: one run of numbers for each opening. */
  slopes: Float64Array;
  /** A cut's number, as in `StageBasis.cuts`, once for each solve in which it was binding. */
  binding: Int32Array;
  used: LazyUse;
}

/** A whole tree as one LP. */
export interface JointTask {
  kind: 'joint';
  iteration: number;
  /** By node: what one $ spent there adds to the objective. */
  weights: Float64Array;
}

/** The inner approximation's optimum for every opening of a node, from each of some states. */
export interface InnerTask {
  kind: 'inner';
  iteration: number;
  node: number;
  states: Float64Array[];
}

/** At each of some states, which of a pool's cuts, from `firstCut` on, are within `epsilon` of the highest. */
export interface DominationTask {
  kind: 'domination';
  pool: number;
  list: CutList;
  includeInactive: boolean;
  firstCut: number;
  /** In thousands of $. */
  epsilon: number;
  states: Float64Array[];
}

/** The cuts that are highest, or nearly, at one state, and their values there. */
export interface Front {
  cuts: number[];
  values: number[];
}

export interface SimulationTask {
  kind: 'simulation';
  scenario: number;
}

/** The sizes of the numbers in a node's LP. */
export interface ScalingTask {
  kind: 'scaling';
  node: number;
}

export type Task =
  ForwardTask | NodeTask | BackwardTask | JointTask | InnerTask | DominationTask | SimulationTask | ScalingTask;

interface Results {
  forward: { steps: NodeSolution[] };
  node: { steps: [NodeSolution] };
  backward: BackwardResult;
  /** Null if HiGHS could not solve it. */
  joint: { solution: JointSolution | null };
  /** In $, by state and opening. */
  inner: { objectives: Float64Array[] };
  domination: { fronts: Front[] };
  scaling: { scaling: StageScaling };
  simulation: Omit<ScenarioRecord, 'scenario' | 'stats'>;
}

/** A result, less the counters that every one carries. */
export type Answer<T extends Task> = Results[T['kind']];
export type ResultOf<T extends Task> = Answer<T> & { stats: SolverStats };

export function isForward({ kind }: Pick<Task, 'kind'>): boolean {
  return kind === 'forward' || kind === 'node';
}

/** `the backward pass of iteration 3, trajectory 5` */
export function describeTask(task: Task): string {
  switch (task.kind) {
    case 'forward': {
      const pass = task.trajectory.phase === 'training' ? 'the forward pass' : "the stopping rule's simulation";
      return `${pass} of iteration ${task.iteration}, trajectory ${task.trajectory.index}`;
    }
    case 'node':
      return `the forward pass of iteration ${task.iteration}`;
    case 'backward':
      return task.cut
        ? `the backward pass of iteration ${task.iteration}, trajectory ${task.cut.forwardPass}`
        : `the lower bound of iteration ${task.iteration}`;
    case 'joint':
      return `the joint solve of iteration ${task.iteration}`;
    case 'inner':
      return `the deterministic upper bound of iteration ${task.iteration}`;
    case 'domination':
      return `cut selection in pool ${task.pool}`;
    case 'scaling':
      return `building the LP of node ${task.node}`;
    case 'simulation':
      return `the simulation of scenario ${task.scenario}`;
  }
}

/** The positions of tasks in the order in which to start them: longer runs of openings first, so that threads end together. */
export function startingOrder(tasks: readonly Task[]): number[] {
  const lengths = tasks.map((task) => (task.kind === 'backward' ? task.openings.length : 0));
  return [...lengths.keys()].sort((a, b) => lengths[b] - lengths[a]);
}
