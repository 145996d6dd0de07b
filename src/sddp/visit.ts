/** A node reached in a state, and solved: one step of a sampled trajectory, or a node of an enumerated tree. */
import type { SolverStats } from '../solver/stats.js';
import type { WarmStart } from '../solver/warm-start.js';

export interface NodeCosts {
  node: number;
  /** In $ of the node's stage. The future cost is d × θ. */
  immediateCost: number;
  futureCost: number;
}

export interface NodeSolution extends NodeCosts {
  /** By hydro. */
  inflowM3s: Float64Array;
  /** The state that leaves the node. */
  state: Float64Array;
  basis: WarmStart;
  stats: SolverStats;
}

/** Every rank knows every visit. The one that owns it has its solution, and forms its cut. */
export interface Visit extends NodeCosts {
  /** The trajectory; in an enumerated tree, the node's place among those of its stage. */
  forwardPass: number;
  /** The stage, and on from there round a cycle. */
  step: number;
  /** What one $ of this step is worth in the first. */
  discount: number;
  /** The visits that went on from this one. */
  next: Visit[];
  /** Null at the ranks that have no use for it. */
  solution: NodeSolution | null;
}

/** A visit, and the state at which its cut is made. */
export interface Trial {
  visit: Visit;
  state: Float64Array;
}

export function solutionOf({ solution, step, forwardPass }: Visit): NodeSolution {
  if (!solution) throw new Error(`step ${step} of forward pass ${forwardPass} belongs to another rank`);
  return solution;
}

export type SolvedNode = Pick<Visit, 'node' | 'immediateCost' | 'futureCost' | 'solution'>;

export function newVisit(solved: SolvedNode, forwardPass: number, step: number, discount: number): Visit {
  const { node, immediateCost, futureCost, solution } = solved;
  return { node, immediateCost, futureCost, solution, forwardPass, step, discount, next: [] };
}
