/** Every field and column outside `config.json` moves the bounds of a short training, unless it is exempt. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { prepareCase } from '../../../src/run/prepare.js';
import { simulate } from '../../../src/sddp/algorithm/simulate.js';
import { train } from '../../../src/sddp/algorithm/train.js';
import { LocalExecutor } from '../../../src/sddp/execution/local-executor.js';
import { publishPolicy } from '../../../src/sddp/execution/publish.js';
import { freshPolicy } from '../../../src/sddp/start-policy.js';
import { scratchDirectory } from '../../support/cases.js';
import { withCycle } from '../full-case.js';
import { add, put, set } from '../rules.js';
import { CASE_BASES, SETTINGS } from './bases.js';
import { isExempt } from './exemptions.js';
import { EffectSearch } from './search.js';
import { FIELDS } from './walk.js';

/** Far above the noise of the LP solver, so that a change of scaling alone does not count as an effect. */
const RELATIVE_CHANGE = 1e-8;

const executor = await LocalExecutor.create();

/** The lower bound and the cost of the forward pass, in each iteration, and the cost of any simulated scenario. */
async function boundsOf(directory) {
  const { study } = await prepareCase(directory);
  const policy = freshPolicy(study);
  publishPolicy(executor, study, policy);
  const bounds = [];
  await train(study, policy, executor, {
    onIteration: (record) => void bounds.push(record.lowerBound, record.upperBoundMean),
  });
  if (study.config.simulation.enabled)
    await simulate(study, executor, { onScenario: ({ cost }) => void bounds.push(cost) });
  return bounds;
}

const differ = (a, b) =>
  a.length !== b.length || a.some((value, i) => Math.abs(value - b[i]) > RELATIVE_CHANGE * Math.abs(value));

const root = mkdtempSync(join(tmpdir(), 'cobre-test-'));
afterAll(() => rmSync(root, { recursive: true }));
const searchIn = (bases) => new EffectSearch(bases, mkdtempSync(join(root, 'bases-')), boundsOf, differ);
const search = searchIn(CASE_BASES);
const searches = SETTINGS.map(([pattern, bases]) => ({ pattern, search: searchIn(bases) }));
const searchFor = (name) => searches.find(({ pattern }) => pattern.test(name))?.search ?? search;

const DRY_GROUP = 'correlation.profiles.dry.correlation_groups.0';

const noTargetFor = (hydro_id) =>
  put('carried_over.json', { hydros: [{ hydro_id, filling_targets: [{ stage_id: 1, value_hm3: 0 }] }] });

/** Fields that cannot change alone, or are text: the edits that set the scene, and the change. */
const BY_HAND = {
  'stages:policy_graph.type': [
    [],
    (parts) => {
      withCycle(parts);
      parts.graph.max_horizon_length = 4;
    },
  ],
  'stages:policy_graph.transitions.*.source_id': [[], set('graph.transitions.0', { source_id: 1, target_id: 2 })],
  'stages:policy_graph.transitions.*.target_id': [
    [withCycle, set('graph', { max_horizon_length: 4 })],
    set('graph.transitions.1', { target_id: 2 }),
  ],
  'stages:stages.*.id': [
    [],
    ({ stages }) => {
      [stages[1].id, stages[2].id] = [2, 1];
    },
  ],
  'initial_conditions:filling_storage.*.hydro_id': [
    [({ initial }) => initial.storage.pop()],
    set('initial.filling_storage.0', { hydro_id: 4 }),
  ],
  'carried_over:hydros.*.hydro_id': [
    [set('hydros.4', { entry_stage_id: 2, filling: { start_stage_id: 0 } }), noTargetFor(4)],
    noTargetFor(3),
  ],
  'hydros:hydros.*.generation.model': [
    [set('config.simulation', { enabled: true, num_scenarios: 1 })],
    set('hydros.0.generation', { model: 'linearized_head' }),
  ],
  'hydros:hydros.*.generation.max_generation_mw': [[], set('hydros.1.generation', { max_generation_mw: 10 })],
  'hydros:hydros.*.tailrace.type': [
    [],
    set('hydros.2', { tailrace: { type: 'piecewise', points: [{ outflow_m3s: 0, height_m: 10 }] } }),
  ],
  'hydros:hydros.*.hydraulic_losses.type': [
    [],
    set('hydros.2', { hydraulic_losses: { type: 'constant', value_m: 0.03 } }),
  ],
  'hydro_production_models:production_models.*.selection_mode': [
    [],
    set('models.2', { selection_mode: 'stage_ranges', stage_ranges: [] }),
  ],
  'generic_constraints:constraints.*.expression': [[], set('constraints.1', { expression: 'hydro_storage(4)' })],
  'fpha_hyperplanes:*.hydro_id': [
    [add('fpha_hyperplanes', { hydro_id: 0, plane_id: 9, gamma_0: 0, gamma_v: 0, gamma_q: 0.1, gamma_s: 0 })],
    set('fpha_hyperplanes.3', { hydro_id: 1 }),
  ],
  'correlation:profiles.*.correlation_groups.*.entities.*.type': [
    [],
    set(DRY_GROUP, { entities: [0, 2].map((id) => ({ type: 'load', id })) }),
  ],
  'correlation:profiles.*.correlation_groups.*.matrix.*.*': [
    [],
    set(DRY_GROUP, {
      matrix: [
        [1, 0.9],
        [0.9, 1],
      ],
    }),
  ],
  'correlation:schedule.*.profile_name': [[], set('correlation.schedule.0', { profile_name: 'default' })],
};

const fields = [...FIELDS].filter(([name]) => !name.startsWith('config:') && !isExempt(name));

it.each(fields)('%s changes a result', async (name, field) => {
  const found = BY_HAND[name]
    ? search.showsEffect(field, ...BY_HAND[name], scratchDirectory())
    : searchFor(name).findsEffect(field);
  expect(await found).toBe(true);
});

it('finds no effect of a field that has none', async () => {
  expect(await search.findsEffect(FIELDS.get('inflow_annual_component:*.annual_mean_m3s'))).toBe(false);
  expect(await search.findsEffect(FIELDS.get('correlation:method'))).toBe(false);
});
