import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readPolicy } from '../../src/policy/read.js';
import { scratchDirectory } from '../support/cases.js';
import { oneReservoir } from './one-reservoir.js';
import { configure, resultsOf, runHere, runWithPreload } from './support.js';

it('a coordinator killed at any step of a checkpoint leaves the old one or the new one to resume from', async () => {
  const checkpointing = { enabled: true, initial_iteration: 1, interval_iterations: 1, compress: true };
  const directory = configure(oneReservoir(), { policy: { checkpointing } });
  const unbroken = await resultsOf((await runHere(directory)).outputDirectory);

  const found = [];
  for (let step = 0; ; step++) {
    const outputDirectory = scratchDirectory();
    const policy = join(outputDirectory, 'policy');
    const env = { KILL_AT_STEP: String(step) };
    const { signal, code, stderr } = await runWithPreload('kill-at-step.mjs', directory, outputDirectory, env);
    if (code === 0) break;
    expect(signal, stderr).toBe('SIGKILL');

    const { progress, stages } = (await readPolicy(policy)).policy;
    expect(stages[0].cuts).toHaveLength(progress.completedIterations);
    found.push(progress.completedIterations);
    const resumed = await runHere(directory, { outputDirectory, resume: true });
    expect(resumed.ofType('iteration')).toHaveLength(3 - progress.completedIterations);
    expect(await resultsOf(outputDirectory), `step ${step}`).toEqual(unbroken);
    expect(readdirSync(outputDirectory, { recursive: true }).filter((name) => /\.(next|lock)/.test(name))).toEqual([]);
  }
  // Up to the commit: clearing, 4 folders, 6 files to create and to write, and the rename. After it: 5 entries to
  // remove and to move, the metadata's move, and the removal of `.next`.
  expect(found).toEqual([...Array(18).fill(1), ...Array(12).fill(2)]);
}, 900_000);
