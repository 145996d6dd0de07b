import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadCase } from '../../src/case/load.js';
import { parseSetting } from '../../src/case/settings.js';
import { deriveCase } from '../../src/derive/derive.js';
import { prepareCase } from '../../src/run/prepare.js';
import { oneReservoir } from '../run/one-reservoir.js';
import { configure, runHere, tableRows } from '../run/support.js';
import { casePath, copyCase, readJson, scratchDirectory } from '../support/cases.js';
import { cobre } from '../support/launch.js';
import { writeRandomCurrentCase } from '../support/random-case-current.js';
import { derived, trainFor } from './support.js';

const ONE_SCENARIO = { simulation: { enabled: true, num_scenarios: 1 } };
const filesOf = (directory) => readdirSync(directory, { recursive: true }).sort();

describe('a derived case', () => {
  it.each([
    ['examples/three-plants', 1],
    ['current-stochastic/estimated-pacf-annual', 1],
    ['current-stochastic/par-derived-ratio', 2],
    ['current-stochastic/openings-historical', 1],
    ['current-stochastic/weekly-lags', 1],
  ])('of %s has the bits of its inflow model and openings', async (name, skip) => {
    const { target } = await derived(casePath(name), { skip, stages: 1 });
    const [whole, part] = await Promise.all([casePath(name), target].map((directory) => prepareCase(directory)));
    const { levels, lagWeights, openings } = whole.study.uncertainty.stages[skip];
    expect(part.study.uncertainty.stages).toMatchObject([{ levels, lagWeights, openings }]);
  });

  it('keeps CSV tables as CSV, and copies the files that need no change', async () => {
    const source = casePath('examples/three-plants');
    const { target } = await derived(source, { stages: 2 });
    expect(filesOf(target).filter((file) => file.endsWith('.parquet'))).toEqual([]);
    expect(readFileSync(join(target, 'scenarios/load_seasonal_stats.csv'), 'utf8').trim().split('\n')).toHaveLength(5);
    for (const file of ['config.json', 'system/hydros.json', 'scenarios/inflow_history.csv']) {
      expect(readFileSync(join(target, file), 'utf8')).toBe(readFileSync(join(source, file), 'utf8'));
    }
  });

  it('has its settings and every digit of its seed, no defaults, and outputs of its own', async () => {
    const source = oneReservoir();
    const training = '"forward_passes": 1, "stopping_rules": [{"type": "iteration_limit", "limit": 3}]';
    const policy = '"policy": {"path": "/archive/policy", "mode": "resume"}';
    writeFileSync(join(source, 'config.json'), `{"training": {${training}, "tree_seed": 9007199254740993}, ${policy}}`);
    const { target } = await derived(source, { stages: 1, settings: [parseSetting('training.forward_passes=2')] });
    expect((await loadCase(target)).case.config.training.tree_seed).toBe(9007199254740993n);
    expect(readJson(target, 'config.json')).toEqual({
      training: { ...readJson(source, 'config.json').training, forward_passes: 2 },
      policy: { path: './policy', mode: 'fresh' },
    });
  });

  it('loses a constraint that held only in dropped stages', async () => {
    const { target } = await derived(casePath('current/generic-relations'), { skip: 1 });
    const idsOf = (directory) =>
      readJson(directory, 'constraints/generic_constraints.json').constraints.map(({ id }) => id);
    expect(idsOf(target)).toEqual(idsOf(casePath('current/generic-relations')).filter((id) => id !== 1));
  });

  it('decides what the whole study did for a plant that enters later, though stage ids leave gaps', async () => {
    const source = writeRandomCurrentCase(scratchDirectory(), 19, { graph: 'chain' });
    const { target } = await derived(source, { stages: 1 });
    const decidedFirst = async (directory) =>
      (await loadCase(directory)).case.system.thermals
        .flatMap(({ deliveries }) => deliveries.filter(({ stage }) => stage === 0))
        .map(({ minMw, maxMw }) => [minMw, maxMw]);
    expect((await decidedFirst(source)).flat()).not.toEqual([]);
    expect(await decidedFirst(target)).toEqual(await decidedFirst(source));
  });

  it('starts from a reservoir that has filled ahead of time', async () => {
    const source = writeRandomCurrentCase(scratchDirectory(), 58, { graph: 'chain' });
    const { target } = await derived(source, { skip: 1, stateFrom: (await trainFor(source, 8)).outputDirectory });
    const plant = (await loadCase(target)).case.system.hydros.find(({ id }) => id === 8);
    expect([plant.stages[0].phase, plant.initialStorageHm3]).toEqual([
      'filling',
      expect.closeTo(plant.minStorageHm3, 6),
    ]);
  });

  it('starts from the node of a tree that the scenario met', async () => {
    const source = copyCase('current/tree-external');
    const simulation = { enabled: true, selection: { method: 'enumerated' } };
    const { outputDirectory: stateFrom } = await runHere(configure(source, { simulation }));
    const { target } = await derived(source, { skip: 1, stateFrom, scenario: 5 });
    const paths = await tableRows(stateFrom, 'simulation/paths');
    const { node_id } = paths.find((row) => row.scenario_id === 5 && row.stage_id === 1);
    expect((await loadCase(target)).case.system.nodes[0].id).toBe(node_id);
  });

  it('warns of a start that is only assumed', async () => {
    const { departures } = await derived(casePath('current/travel-chronological'), { skip: 1 });
    expect(departures).toEqual([expect.stringMatching(/^without --state-from/)]);
  });
});

describe('cobre derive', () => {
  it('finds the state by its date, in the simulation of a study that starts later', async () => {
    const whole = configure(oneReservoir([0, 0, 200, 10]), ONE_SCENARIO);
    const { target: wet } = await derived(whole, { skip: 2 });
    const { outputDirectory } = await runHere(wet);
    const next = join(scratchDirectory(), 'next');
    const { code, stderr } = await cobre(['derive', whole, next, '--skip', '3', '--state-from', outputDirectory]);
    expect([code, stderr]).toEqual([
      0,
      expect.stringContaining(`Derived ${next}: 1 stage, from 2030-04-01 to 2030-05-01`),
    ]);
    const { storage_final_hm3 } = (await tableRows(outputDirectory, 'simulation/hydros'))[0];
    // The last stage needs 70 m³/s from the reservoir, or 181.44 hm³, which is more than the case starts with.
    expect(storage_final_hm3).toBeGreaterThan(181);
    expect(readJson(next, 'initial_conditions.json').storage).toEqual([{ hydro_id: 1, value_hm3: storage_final_hm3 }]);
  });

  it.each([
    ['exact/baseline', { stages: 9 }, /--stages is 9, but the case has 3 stages/],
    ['exact/baseline', { skip: 3 }, /--skip is 3, but/],
    ['exact/baseline', { stages: 1, boundary: 'nowhere' }, /no policy in nowhere/],
    ['current/tree-external', { skip: 1 }, /stage 1 has 3 nodes/],
  ])('refuses %s with %j, and leaves nothing behind', async (name, options, message) => {
    const parent = scratchDirectory();
    await expect(deriveCase(casePath(name), join(parent, 'new'), options)).rejects.toThrow(message);
    expect(filesOf(parent)).toEqual([]);
  });

  it('refuses a state of another date, a scenario that was not simulated, and a directory in use', async () => {
    const { outputDirectory: stateFrom } = await runHere(configure(oneReservoir([10]), ONE_SCENARIO));
    const source = oneReservoir([10, 10, 10]);
    await expect(derived(source, { skip: 2, stateFrom })).rejects.toThrow(/starts on 2030-03-02, and no stage/);
    await expect(derived(source, { skip: 1, stateFrom, scenario: 1 })).rejects.toThrow(/no tables of scenario 1/);
    await expect(deriveCase(source, source, { stages: 1 })).rejects.toThrow(/not an empty directory/);
    expect(existsSync(join(source, 'config.json'))).toBe(true);
  });

  it('opens a cycle, and does not skip into one', async () => {
    const source = copyCase('exact/baseline', {
      'stages.json': (file) => {
        const transitions = [{ source_id: 2, target_id: 0, probability: 1 }];
        file.policy_graph = { type: 'cyclic', annual_discount_rate: 0.5, transitions, max_horizon_length: 9 };
      },
    });
    await expect(derived(source, { skip: 1 })).rejects.toThrow(/the cycle returns to stage 0/);
    const { target } = await derived(source, { stages: 3 });
    expect(readJson(target, 'stages.json').policy_graph).toEqual({
      type: 'finite_horizon',
      annual_discount_rate: 0.5,
      transitions: [],
    });
  });
});
