/** `cobre summary`: what a run printed at the end of each phase. */
import { readMetadata } from '../../output/read-results.js';
import { simulationSummary, trainingSummary } from '../summary.js';
import { printErr } from '../terminal.js';

export async function summary(outputDirectory: string): Promise<void> {
  const { training, simulation } = readMetadata(outputDirectory);
  printErr([
    ...(await trainingSummary(outputDirectory)),
    ...(training && simulation ? [''] : []),
    ...(await simulationSummary(outputDirectory)),
  ]);
}
