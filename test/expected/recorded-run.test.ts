/** We draw the scenarios that Cobre draws, so a run of ours follows one that Cobre recorded. */
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { casePath, hasOutsideCases, readJson } from '../support/cases.js';
import { launch } from './support.js';

it.skipIf(!hasOutsideCases)("1dtoy has the bounds of Cobre's run, to the six digits recorded", async () => {
  const recorded = casePath('cobre-outputs/1dtoy-0.4.0');
  const lines = readFileSync(`${recorded}/bounds.csv`, 'utf8').trim().split('\n').slice(1);
  const { rows, output } = await launch(casePath('cobre/1dtoy'), 1);
  for (const [iteration, lower, upper] of lines.map((line) => line.split(',').map(Number))) {
    const ours = rows[iteration - 1];
    expect([ours.lower_bound, ours.upper_bound_mean].map((bound) => Number(bound.toPrecision(6)))).toEqual([
      lower,
      upper,
    ]);
  }
  // The summary that Cobre printed: "Expected cost: 2.46336e6 +/- 9.34363e5 (std: 4.76716e6)".
  const { mean, std } = readJson(output, 'simulation/metadata.json').cost;
  expect([mean, std].map((cost) => Number(cost.toPrecision(6)))).toEqual([2.46336e6, 4.76716e6]);
});
