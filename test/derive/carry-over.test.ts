/** Starts and ends that the format's own files cannot state. The expected value is the whole study's extensive form. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { prepareCase } from '../../src/run/prepare.js';
import { draftOf } from '../case/current/drafts.js';
import { writeDraft } from '../case/draft.js';
import { put, set } from '../case/rules.js';
import { readJson, scratchDirectory } from '../support/cases.js';
import { writeRandomCurrentCase } from '../support/random-case-current.js';
import { derived, expectSameOptimumWhenCut, expectSameOptimumWhenSkipped, solved, withOneOpening } from './support.js';

const FILE = 'carried_over.json';
const solvedCase = (name, ...edits) => solved(withOneOpening(writeDraft(draftOf(name, ...edits))), 15);
const solvedDraw = (seed) =>
  solved(withOneOpening(writeRandomCurrentCase(scratchDirectory(), seed, { graph: 'chain' })), 15);

/** The keys that a derived case needs. */
function carriedBy(directory) {
  if (!existsSync(join(directory, FILE))) return [];
  const { hydros = [], ...ofStudy } = readJson(directory, FILE);
  return [...new Set([ofStudy, ...hydros].flatMap(Object.keys))].filter((key) => key !== 'hydro_id').sort();
}

/** Moves the study on by a stage at a time, and returns what each new case carries over. One is cut short as well. */
async function expectSameOptimumMonthAfterMonth(whole, months, cutMonth = 0) {
  const carried = [];
  let study = whole;
  for (let month = 0; month < months; month++) {
    const directory = await expectSameOptimumWhenSkipped(study, 1);
    carried.push(carriedBy(directory));
    if (month === cutMonth || month < months - 1) study = await solved(directory, 12);
    if (month === cutMonth) await expectSameOptimumWhenCut(study, 1);
  }
  return carried;
}

it('water from a skipped stage arrives in the same blocks', async () => {
  const whole = await solvedCase('travel-chronological');
  // Stage 2 is parallel.
  expect(await expectSameOptimumMonthAfterMonth(whole, 3)).toEqual([['past_stage_hours'], [], ['past_stage_hours']]);
});

it('water in transit keeps volumes that no daily releases give', async () => {
  // All is released in the last 12 h of the first week, and arrives in the third. That day's release would reach the
  // second week too.
  const whole = await solvedCase(
    'travel-chronological',
    set('hydros.0', { travel_time_hours: 180 }),
    set('stages.0.blocks.0', { hours: 156 }),
    set('stages.0.blocks.1', { hours: 12 }),
    set('stages.2', { block_mode: 'chronological' }),
    set('conditions.hydros.0', { storage_hm3: 100 }),
    set('conditions.hydros.0.past_defluences.0', { start_date: '2027-01-20', value_m3s: 0 }),
    set('calendar.post_study_water_stages.0', { end_date: '2027-04-01' }),
    put('constraints/hydro_bounds.parquet', [
      { hydro_id: 1, stage_id: 0, block_id: 0, max_turbined_m3s: 0, max_spillage_m3s: 0 },
      { hydro_id: 1, stage_id: 0, block_id: 1, min_spillage_m3s: 300 },
    ]),
  );
  const [first] = await expectSameOptimumMonthAfterMonth(whole, 2);
  expect(first).toEqual(['in_transit_hm3', 'past_stage_hours']);
});

it('a dropped stage keeps hours that are not those of its days', async () => {
  const target = await expectSameOptimumWhenCut(await solvedCase('travel-unequal-stages'), 1);
  expect(carriedBy(target)).toEqual(['post_study_hours']);
});

it('a plant keeps its filling targets by its rates, and its soft minimum once it has entered', async () => {
  const whole = await solvedCase('filling');
  const soft = ['soft_minimum_storage'];
  expect(await expectSameOptimumMonthAfterMonth(whole, 4, 2)).toEqual([[], [], soft, soft]);
});

it('the 0.5 format keeps the targets of a plant that is ahead of them', async () => {
  // The plant may release nothing while it fills, and its rate asks for little.
  const whole = await solvedCase(
    'exact/filling',
    set('hydros.1', { entry_stage_id: 3, filling: { start_stage_id: 0, filling_inflow_m3s: 1 } }),
    put('constraints/hydro_bounds.parquet', [{ hydro_id: 14, stage_id: 0, max_outflow_m3s: 0 }]),
  );
  expect(carriedBy(await expectSameOptimumWhenSkipped(whole, 1))).toEqual(['filling_targets']);
});

it('a Cobre 0.18 study may end while a plant fills', async () => {
  const whole = await solvedCase('cobre18-filling');
  expect(carriedBy(await expectSameOptimumWhenCut(whole, 2))).toEqual(['filling_targets']);
  expect(carriedBy(await expectSameOptimumWhenSkipped(whole, 2))).toEqual([]);
});

it("a Cobre 0.18 study starts outside its first stage's limits", async () => {
  const whole = await solvedCase(
    'cobre18-storage-and-energy',
    put('constraints/hydro_bounds.parquet', [
      { hydro_id: 12, stage_id: 0, min_storage_hm3: 100 },
      { hydro_id: 12, stage_id: 1, max_storage_hm3: 60 },
    ]),
  );
  expect(await expectSameOptimumMonthAfterMonth(whole, 1)).toEqual([['keeps_initial_storage']]);
});

it('a plant may start above the minimum that it fills to, and evaporate as it would have after filling', async () => {
  const whole = await solvedDraw(39);
  expect(carriedBy(await expectSameOptimumWhenSkipped(whole, 1))).toEqual(
    expect.arrayContaining(['filling_targets', 'keeps_initial_storage']),
  );
  expect(carriedBy(await expectSameOptimumWhenSkipped(whole, 2))).toContain('past_min_storage_hm3');
});

it("a commitment after the study may lie outside its plant's limits", async () => {
  const whole = await solvedDraw(27);
  await expectSameOptimumWhenSkipped(whole, 2);
  expect((await derived(whole.directory, { skip: 2 })).notes).toContainEqual(
    expect.stringMatching(/thermal 2 are widened/),
  );
});

it('the user is told that other programs do not read the file', async () => {
  const { target, notes } = await derived(writeDraft(draftOf('filling')), { skip: 3 });
  expect(notes).toEqual([expect.stringMatching(/^carried_over.json .*soft_minimum_storage.* other programs do not/)]);
  expect((await prepareCase(target)).findings.filter(({ file }) => file === FILE)).toEqual([]);
});
