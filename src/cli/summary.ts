/**
 * The summary of each phase, read from an output directory, ours or Cobre's. Scripts search these lines, so their
 * wording is Cobre's. A line is left out when the directory does not hold its figures.
 */
import { resolve, sep } from 'node:path';
import type { Table } from 'apache-arrow';
import { phaseDirectory, readPhaseMetadata, readTable, type TrainingMetadata } from '../output/read-results.js';
import { duration, percent, scientific } from './format.js';
import { harmless, paint } from './terminal.js';

/** No lines if the phase has not ended. */
export async function trainingSummary(outputDirectory: string): Promise<string[]> {
  const metadata = readPhaseMetadata(outputDirectory, 'training');
  if (!metadata) return [];
  const { iterations, convergence } = metadata;
  const reason = convergence.achieved
    ? `converged at iter ${iterations.converged_at ?? iterations.completed}`
    : convergence.termination_reason;
  const bounds = metadata.bounds ?? lastBounds(await readTable(outputDirectory, 'training/convergence'));
  const cuts = metadata.row_pool ?? metadata.cuts;
  return section(`Training ${outcome(metadata)} (${iterations.completed} iterations, ${reason})`, [
    bounds && `  Lower bound:  ${scientific(bounds.lower_bound)} $/stage`,
    bounds &&
      `  Upper bound:  ${scientific(bounds.upper_bound_mean)} +/- ${scientific(bounds.upper_bound_std)} $/stage`,
    `  Gap:          ${percent(convergence.final_gap_percent)}`,
    cuts && `  Policy rows:  ${cuts.total_active} active / ${cuts.total_generated} generated`,
    solvesLine(await readTable(outputDirectory, 'training/solver/iterations')),
    writtenTo(outputDirectory),
  ]);
}

/** No lines if the phase has not ended. */
export async function simulationSummary(outputDirectory: string): Promise<string[]> {
  const metadata = readPhaseMetadata(outputDirectory, 'simulation');
  if (!metadata) return [];
  const { scenarios, cost } = metadata;
  const moved = metadata.output_path !== undefined;
  return section(`Simulation ${outcome(metadata)} (${scenarios.total} scenarios)`, [
    `  Completed: ${scenarios.completed}  Failed: ${scenarios.failed}`,
    cost && `  Expected cost: ${scientific(cost.mean)} +/- ${scientific(cost.ci95)} (std: ${scientific(cost.std)})`,
    solvesLine(await readTable(outputDirectory, 'simulation/solver/iterations')),
    writtenTo(moved ? phaseDirectory(outputDirectory, 'simulation') : outputDirectory),
  ]);
}

function section(title: string, lines: (string | null | undefined)[]): string[] {
  return [paint('bold', harmless(title)), ...lines.flatMap((line) => (line ? [harmless(line)] : []))];
}

/** A script that looks for "complete" must not take a stopped run for a whole one. */
function outcome({ status, duration_seconds }: { status: string; duration_seconds: number }): string {
  return `${status === 'complete' ? 'complete in' : 'stopped after'} ${duration(duration_seconds)}`;
}

function lastBounds(convergence: Table | null): TrainingMetadata['bounds'] {
  return convergence?.numRows ? (convergence.get(convergence.numRows - 1) as TrainingMetadata['bounds']) : null;
}

function solvesLine(solver: Table | null): string | null {
  if (!solver) return null;
  const [solves, retried, failed] = ['lp_solves', 'lp_retries', 'lp_failures'].map((column) =>
    [...(solver.getChild(column) ?? [])].reduce((sum: number, count) => sum + Number(count), 0),
  );
  return `  LP solves:    ${solves} (${solves - retried - failed} first-try, ${retried} retried, ${failed} failed)`;
}

function writtenTo(directory: string): string {
  return `Output written to ${resolve(directory)}${sep}`;
}
