/** The small study on which clusters are compared, what "the same bits" means, and faults to inject into it. */
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { readParquet } from '../../../src/parquet/read.js';
import { copyCase, scratchDirectory } from '../../support/cases.js';
import { cobreLaunch, until } from '../../support/launch.js';

export const ITERATIONS = 8;
export const FORWARD_PASSES = 6;
export const SCENARIOS = 12;

/** A case with every kind of element, and inflow lags. */
export function smallCase(edits = {}) {
  return copyCase('exact/everything-a', {
    'config.json': (config) => {
      config.training.forward_passes = FORWARD_PASSES;
      config.training.stopping_rules = [{ type: 'iteration_limit', limit: ITERATIONS }];
      config.simulation = { enabled: true, num_scenarios: SCENARIOS };
    },
    ...edits,
  });
}

export function readRows(outputDirectory, table) {
  return readParquet(readFileSync(join(outputDirectory, `${table}.parquet`)))
    .toArray()
    .map((row) => row.toJSON());
}

/** The bounds of each iteration, and a hash of each file of cuts and of each simulation table. */
export function bitsOf(outputDirectory) {
  const bounds = readRows(outputDirectory, 'training/convergence').map((row) => [
    row.lower_bound,
    row.upper_bound_mean,
    row.upper_bound_std,
  ]);
  const names = readdirSync(outputDirectory, { recursive: true }).filter((name) =>
    /^policy\/cuts\/.|^simulation\/.*scenario_id=\d+\/./.test(name),
  );
  const hashOf = (name) =>
    createHash('sha256')
      .update(readFileSync(join(outputDirectory, name)))
      .digest('hex');
  expect(bounds).toHaveLength(ITERATIONS);
  expect(names.filter((name) => name.startsWith('policy'))).toHaveLength(3);
  expect(names.filter((name) => name.startsWith('simulation/hydros/'))).toHaveLength(SCENARIOS);
  return { bounds, files: Object.fromEntries(names.map((name) => [name, hashOf(name)])) };
}

let reference = null;

/** Those of an undisturbed run on one local rank. */
export async function referenceBits() {
  if (reference === null) {
    const directory = smallCase();
    const { code, stderr } = await cobreLaunch(['-n', '1', directory]);
    expect(code, stderr).toBe(0);
    reference = bitsOf(join(directory, 'output'));
  }
  return reference;
}

/** Waits for a run of `smallCase`, which must succeed, give the reference bits and leave no process. */
export async function expectSameBits(run, caseDirectory) {
  const ending = await run.ended;
  expect(ending.code, ending.stderr).toBe(0);
  expect(run.processes()).toEqual([]);
  expect(bitsOf(join(caseDirectory, 'output'))).toEqual(await referenceBits());
  return ending;
}

/** The ranks that solved an LP in an iteration from `firstIteration` on. */
export function workingRanks(caseDirectory, firstIteration = 1) {
  const rows = readRows(join(caseDirectory, 'output'), 'training/timing/mpi_ranks');
  const working = rows.filter((row) => row.iteration >= firstIteration && row.lp_solves > 0);
  return [...new Set(working.map((row) => row.rank))].sort((a, b) => a - b);
}

/**
 * `faults` maps a name to `{ task, action, rank?, always? }`. The first thread (with `always`, every thread) to start
 * a task that has the fields of `task` sends its process the signal `action`, or does one of: `hold` (a solve that
 * lasts until it is released), `throw`, `crash` (the thread dies).
 */
export function injecting(faults) {
  const directory = scratchDirectory();
  const list = Object.entries(faults).map(([name, fault]) => ({ name, ...fault }));
  return {
    env: {
      NODE_OPTIONS: `--import=${new URL('faults.mjs', import.meta.url)}`,
      TEST_FAULTS: JSON.stringify({ directory, faults: list }),
    },
    /** Resolves with the pid and the number of the rank in which the fault struck; rejects if `run` ends first. */
    async struck(name, run = { waitFor: until }) {
      const path = join(directory, name);
      const text = await run.waitFor(() => existsSync(path) && readFileSync(path, 'utf8'), `the fault ${name}`);
      const words = text.split(' ');
      return { pid: Number(words[0]), rank: Number(words[2]) };
    },
    release: (name) => writeFileSync(join(directory, `${name}.released`), ''),
  };
}

/** Holds the run in the forward pass of an iteration. */
export function holdAt(iteration) {
  return { task: { kind: 'forward', iteration }, action: 'hold' };
}
