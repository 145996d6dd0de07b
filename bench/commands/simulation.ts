/** Whole simulation runs, on a copy of the case: what writing costs, and what the coordinator holds. */
import { chmodSync, cpSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { writeJsonFile } from '../../src/output/files.js';
import { prepareCase } from '../../src/run/prepare.js';
import { Child } from '../child.js';
import type { RunReply, RunRequest } from '../engine/simulation-process.js';
import { median, megabytes, printProgress, printTable, share } from '../figures.js';

export interface SimulationSetup {
  directory: string;
  ranks: number;
  /** Of the training that gives the policy. Undefined for the case's own stopping rules. */
  iterations: number | undefined;
}

type Simulate = (scenarios: number, writesTables: boolean) => Promise<RunReply>;

function copyCase(source: string, target: string): void {
  cpSync(source, target, { recursive: true, dereference: true, filter: (path) => path !== resolve(source, 'output') });
  for (const entry of ['', ...readdirSync(target, { recursive: true, encoding: 'utf8' })]) {
    chmodSync(join(target, entry), 0o700);
  }
}

/** Trains once, then lets `use` simulate that policy, each time in a new process. */
async function withTrainedCopy(setup: SimulationSetup, use: (simulate: Simulate) => Promise<void>): Promise<void> {
  // An invalid case is reported here, with its own path.
  await prepareCase(setup.directory);
  const scratch = mkdtempSync(join(tmpdir(), 'cobre-bench-'));
  const request = { caseDirectory: join(scratch, 'case'), outputDirectory: join(scratch, 'out'), ranks: setup.ranks };
  const config = JSON.parse(readFileSync(join(setup.directory, 'config.json'), 'utf8'));
  const run = (training: object, simulation: object, exports: object): Promise<RunReply> => {
    // Paths go back to their defaults, so that nothing is written outside the copy.
    writeJsonFile(join(request.caseDirectory, 'config.json'), {
      ...config,
      training: { ...config.training, ...training },
      simulation: { ...config.simulation, ...simulation, output_path: undefined },
      exports: { ...config.exports, ...exports, cuts: true },
      policy: { boundary: config.policy?.boundary },
    });
    const child = new Child<RunRequest, RunReply>(new URL('../engine/simulation-process.js', import.meta.url));
    return child.ask(request).finally(() => child.close());
  };
  try {
    copyCase(resolve(setup.directory), request.caseDirectory);
    printProgress('training a policy');
    const limit = setup.iterations && { stopping_rules: [{ type: 'iteration_limit', limit: setup.iterations }] };
    await run({ enabled: true, ...(limit || {}) }, { enabled: false }, {});
    await use((scenarios, writesTables) => {
      printProgress(`simulating ${scenarios} scenarios, ${writesTables ? 'with' : 'without'} tables`);
      return run({ enabled: false }, { enabled: true, num_scenarios: scenarios }, { simulation: writesTables });
    });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

export function measureWriting(setup: SimulationSetup, scenarios: number, repeats: number): Promise<void> {
  return withTrainedCopy(setup, async (simulate) => {
    const turns: { without: number; with: number }[] = [];
    for (let repeat = 0; repeat < repeats; repeat++) {
      const without = (await simulate(scenarios, false)).simulationMs;
      turns.push({ without, with: (await simulate(scenarios, true)).simulationMs });
    }
    console.log(`Wall time of simulating ${scenarios} scenarios on ${setup.ranks} rank(s), median of ${repeats}`);
    printTable([
      ['without tables', `${(median(turns.map((turn) => turn.without)) / 1000).toFixed(2)} s`],
      ['with tables', `${(median(turns.map((turn) => turn.with)) / 1000).toFixed(2)} s`],
      ['writing adds', share(median(turns.map((turn) => turn.with / turn.without)) - 1, 1)],
    ]);
  });
}

export function measureCoordinatorMemory(setup: SimulationSetup, scenarioCounts: readonly number[]): Promise<void> {
  return withTrainedCopy(setup, async (simulate) => {
    const peaks: number[] = [];
    for (const scenarios of scenarioCounts) peaks.push((await simulate(scenarios, true)).peakBytes);
    console.log("The coordinator's peak resident memory in a run that only simulates");
    printTable([
      ['scenarios', 'memory', '÷ first'],
      ...peaks.map((bytes, index) => [scenarioCounts[index], megabytes(bytes), (bytes / peaks[0]).toFixed(2)]),
    ]);
  });
}
