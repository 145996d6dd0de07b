/** The two identities that a derived study must meet, against the extensive form of the whole one. */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { trueCost } from '../../bench/plain-lp/extensive-form.js';
import { deriveCase } from '../../src/derive/derive.js';
import { readTable, rowsOf } from '../../src/output/read-results.js';
import { prepareCase } from '../../src/run/prepare.js';
import { expectCost } from '../reference/support.js';
import { configure, limit, runHere } from '../run/support.js';
import { editJson, scratchDirectory } from '../support/cases.js';

export async function derived(directory, options) {
  const target = join(scratchDirectory(), 'new');
  return { target, ...(await deriveCase(directory, target, options)) };
}

/** Leaves each stage one opening, which is drawn. */
export function withOneOpening(directory) {
  editJson(directory, 'config.json', ({ training, simulation }) => {
    delete training.scenario_source;
    delete simulation?.scenario_source;
    (training.selection ?? training).forward_passes = 1;
  });
  editJson(directory, 'stages.json', ({ stages }) => {
    for (const stage of stages) stage['num_openings' in stage ? 'num_openings' : 'num_scenarios'] = 1;
  });
  rmSync(join(directory, 'scenarios/noise_openings.parquet'), { force: true });
  return directory;
}

export function trainFor(directory, iterations) {
  const changes = { training: { stopping_rules: [limit(iterations)] }, policy: { checkpointing: { enabled: false } } };
  return runHere(configure(directory, changes));
}

/** Trains until the bound is the optimum, and simulates one scenario. */
export async function solved(directory, iterations) {
  const { study, format } = await prepareCase(directory);
  const one = format === 'classic' ? { num_scenarios: 1 } : { selection: { method: 'sampled', num_scenarios: 1 } };
  const run = await trainFor(configure(directory, { simulation: { enabled: true, ...one } }), iterations);
  const optimum = trueCost(study);
  expectCost(run.training.lowerBound, optimum, "the whole study's bound");
  return { directory, optimum, output: run.outputDirectory, stages: study.system.stages };
}

/** This and the next return the derived case. */
export async function expectSameOptimumWhenCut({ directory, optimum, output }, stages) {
  const { target } = await derived(directory, { stages, boundary: output });
  expectCost((await trainFor(target, 4 * stages)).training.lowerBound, optimum, `the bound of ${stages} stages`);
  return target;
}

/** For a deterministic study. The later one is valued by its extensive form too. */
export async function expectSameOptimumWhenSkipped({ directory, optimum, output, stages }, skip) {
  const { target, departures } = await derived(directory, { skip, stateFrom: output });
  expect(departures).toEqual([]);
  const costs = rowsOf(await readTable(output, 'simulation/costs', [0])).slice(0, skip);
  const later = trueCost((await prepareCase(target)).study);
  const total = costs.reduceRight(
    (sum, { immediate_cost }, t) => immediate_cost + stages[t].discountFactor * sum,
    later,
  );
  expectCost(total, optimum, `${skip} stages and the study after them`);
  return target;
}
