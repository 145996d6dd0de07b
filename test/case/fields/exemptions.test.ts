import { expect, it } from 'vitest';
import { errorsOf } from '../draft.js';
import { loadFullCase, withSeasons } from '../full-case.js';
import { set, spell } from '../rules.js';
import { DESCRIPTIVE, REFUSED } from './exemptions.js';
import { FIELDS } from './walk.js';

it('exempts only fields that exist', () => {
  const names = [...FIELDS.keys()];
  expect(names).toEqual(expect.arrayContaining(Object.keys(REFUSED)));
  expect(DESCRIPTIVE.filter(([pattern]) => !names.some((name) => pattern.test(name)))).toEqual([]);
});

it.each(Object.entries(REFUSED))('refuses a case for its %s', async (_, [path, changes]) => {
  const tooFewLags = set('initial.past_inflows.0', { values_m3s: [1] });
  const loaded = await loadFullCase(withSeasons, ...('inflow_lags' in changes ? [tooFewLags] : []), set(path, changes));
  expect(errorsOf(loaded).map(spell)).toEqual([expect.stringContaining(Object.keys(changes)[0])]);
});
