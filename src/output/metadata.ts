/** The contents of the two `metadata.json` files. A key is optional here if some version of Cobre leaves it out. */
import { hostname } from 'node:os';
import type { StopReason } from '../sddp/policy.js';
import { COBRE_VERSION } from '../version.js';
import type { Distribution } from './distribution.js';

export type TerminationReason = StopReason | 'graceful_shutdown' | 'error';

interface PhaseMetadata {
  cobre_version: string;
  hostname: string;
  solver: string;
  solver_version?: string;
  started_at: string;
  completed_at: string;
  duration_seconds: number;
  status: 'complete' | 'partial';
  distribution?: {
    backend: string;
    world_size: number;
    ranks_participated: number;
    num_nodes: number;
    threads_per_rank: number;
  };
  mpi?: { world_size: number; ranks_participated: number };
}

export interface CutCounts {
  total_generated: number;
  total_active: number;
  peak_active: number;
}

export interface TrainingMetadata extends PhaseMetadata {
  configuration: {
    /** A bigint when it is too large for a number. */
    seed: number | bigint | null;
    max_iterations: number | null;
    forward_passes: number | null;
    stopping_mode: string;
    policy_mode: string;
  };
  problem_dimensions: {
    num_stages: number;
    num_hydros: number;
    num_thermals: number;
    num_buses: number;
    num_lines: number;
  };
  iterations: { completed: number; converged_at: number | null };
  convergence: { achieved: boolean; final_gap_percent: number | null; termination_reason: string };
  row_pool?: CutCounts;
  /** Cobre 0.4's name for `row_pool`. */
  cuts?: CutCounts;
  /** Of the last iteration, in $. Null if there was none. */
  bounds?: { lower_bound: number; upper_bound_mean: number; upper_bound_std: number } | null;
}

export interface SimulationMetadata extends PhaseMetadata {
  scenarios: { total: number; completed: number; failed: number };
  /** Of the completed scenarios' discounted costs, in $. Null if there is none. */
  cost?: { mean: number; std: number; ci95: number } | null;
  /** `simulation.output_path`, when the tables are not in `simulation/`. */
  output_path?: string;
}

/** Whole seconds, in UTC. */
export function timestamp(date: Date): string {
  return date.toISOString().replace(/\.\d+Z$/, 'Z');
}

/** The keys that open either file, for a phase that ends now. */
export function describePhase(startedAt: Date, complete: boolean, solverVersion: string): PhaseMetadata {
  const now = new Date();
  return {
    cobre_version: COBRE_VERSION,
    hostname: hostname(),
    solver: 'highs',
    solver_version: solverVersion,
    started_at: timestamp(startedAt),
    completed_at: timestamp(now),
    duration_seconds: Math.max(0, now.getTime() - startedAt.getTime()) / 1000,
    status: complete ? 'complete' : 'partial',
  };
}

export function describeDistribution(distribution: Distribution): Pick<PhaseMetadata, 'distribution' | 'mpi'> {
  const mpi = { world_size: distribution.worldSize, ranks_participated: distribution.ranksParticipated };
  const { backend, numNodes, threadsPerRank } = distribution;
  return { distribution: { backend, ...mpi, num_nodes: numNodes, threads_per_rank: threadsPerRank }, mpi };
}

/** Half the width of the 95 % confidence interval of a sample's mean. */
export function margin95(std: number, count: number): number {
  return (1.96 * std) / Math.sqrt(count);
}
