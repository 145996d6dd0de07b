/** The process that is the coordinator of one whole run, files included. */
import { startLocalCluster } from '../../src/cluster/local.js';
import { runStudy } from '../../src/run/run-study.js';
import { serve } from '../child.js';

export interface RunRequest {
  caseDirectory: string;
  outputDirectory: string;
  ranks: number;
}

export interface RunReply {
  /** From the first scenario's start until the last file is written. */
  simulationMs: number;
  peakBytes: number;
}

serve(async ({ ranks, ...directories }: RunRequest): Promise<RunReply> => {
  let began: number | undefined;
  let simulationMs = Number.NaN;
  await runStudy({
    ...directories,
    resume: false,
    startCluster: (context) => startLocalCluster({ ranks, threads: 1, ...context }),
    onEvent({ type }) {
      if (type === 'simulation_progress') began ??= performance.now();
      if (type === 'simulation_finished' && began !== undefined) simulationMs = performance.now() - began;
    },
  });
  return { simulationMs, peakBytes: 1024 * process.resourceUsage().maxRSS };
});
