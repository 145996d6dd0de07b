import { it } from 'vitest';
import { copyCase } from '../support/cases.js';
import { expectSameOptimumWhenCut, expectSameOptimumWhenSkipped, solved, withOneOpening } from './support.js';

/** With one opening a stage, which is drawn, and a discount that differs in the first stage. */
function deterministic(name) {
  const directory = copyCase(name, {
    'stages.json': ({ stages, policy_graph }) => {
      const [source_id, target_id] = stages.map(({ id }) => id).sort((a, b) => a - b);
      policy_graph.annual_discount_rate = 0.1;
      policy_graph.transitions = [{ source_id, target_id, probability: 1, annual_discount_rate_override: 0.4 }];
    },
  });
  return withOneOpening(directory);
}

it.each([
  ['exact/par2', 'lags in the 0.5 format'],
  ['examples/three-plants', 'a fitted model and CSV tables'],
  ['current-stochastic/estimated-pacf-annual', 'a fitted annual component'],
  ['current-stochastic/weekly-lags', 'weeks within a monthly lag'],
  ['current/travel-long', 'travel time'],
  ['current/anticipated-hours', 'an anticipated thermal'],
  ['current/post-study-stages-file', 'the older form of the conditions'],
  ['current/cobre18-truncation', "Cobre 0.18's dialect"],
])('the parts of %s, with %s, have the optimum of the whole', async (name) => {
  const whole = await solved(deterministic(name), 15);
  for (const stages of [1, 2]) {
    await expectSameOptimumWhenCut(whole, stages);
    await expectSameOptimumWhenSkipped(whole, stages);
  }
});

it.each(['exact/par2', 'current/anticipated-post-study'])('so has the start of the stochastic %s', async (name) => {
  await expectSameOptimumWhenCut(await solved(copyCase(name), 20), 2);
});
