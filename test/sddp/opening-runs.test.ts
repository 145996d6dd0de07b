import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { prepareCase } from '../../src/run/prepare.js';
import { openingRuns } from '../../src/sddp/execution/opening-runs.js';
import { startingOrder } from '../../src/sddp/execution/tasks.js';
import { ROOT, scratchDirectory } from '../support/cases.js';

/** The example's study with this many openings, and enough plants not to count as small. */
async function largeStudy(openings) {
  const directory = join(scratchDirectory(), 'case');
  cpSync(join(ROOT, 'examples/four-regions'), directory, { recursive: true });
  const file = join(directory, 'stages.json');
  writeFileSync(file, readFileSync(file, 'utf8').replaceAll('"num_scenarios": 10', `"num_scenarios": ${openings}`));
  const { study } = await prepareCase(directory);
  return { ...study, system: { ...study.system, thermals: new Array(200) } };
}

it.each([
  [10, [5, 5]],
  [19, [4, 5, 5, 5]],
  [20, [5, 5, 4, 3, 2, 1]],
  [23, [4, 4, 5, 4, 3, 2, 1]],
])('cuts %i openings into runs of %j, which hold each once', async (openings, lengths) => {
  const runs = openingRuns(await largeStudy(openings), 1);
  expect(runs.map((run) => run.length)).toEqual(lengths);
  expect(runs.flatMap((run) => [...run]).sort((a, b) => a - b)).toEqual([...new Array(openings).keys()]);
});

it('starts the longest runs first, and otherwise keeps the order', () => {
  const tasks = [5, 2, 1, 5, 2, 1].map((length) => ({ kind: 'backward', openings: new Int32Array(length) }));
  expect(startingOrder(tasks)).toEqual([0, 3, 1, 4, 2, 5]);
  expect(startingOrder([{ kind: 'forward' }, { kind: 'forward' }])).toEqual([0, 1]);
});
