import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
// The built library, since ranks are processes that run its files.
import * as library from '../../dist/src/index.js';
import { oneReservoir, TWO_STAGE_OPTIMUM } from '../run/one-reservoir.js';
import { configure, limit } from '../run/support.js';
import { copyCase, ROOT, readJson, scratchDirectory } from '../support/cases.js';
import { start } from '../support/launch.js';

const { CobreError, InvalidCaseError, loadCase, readPolicy, readResults, runCase, validateCase } = library;

it('exports these names and no others', () => {
  expect(Object.keys(library).sort().join(' ')).toBe(
    'CobreError InvalidCaseError loadCase readPolicy readResults runCase validateCase',
  );
});

describe('a case', () => {
  it('is outlined by its stages and names', async () => {
    expect(await loadCase(oneReservoir())).toMatchObject({
      stages: [
        { id: 0, startDate: '2030-01-01', endDate: '2030-01-31' },
        { id: 1, startDate: '2030-01-31', endDate: '2030-03-02' },
      ],
      buses: [{ id: 1, name: 'TOWN' }],
      hydros: [{ id: 1, name: 'LAKE' }],
      lines: [],
    });
  });

  it('that is invalid is a result of validation, and a failure of loading or running', async () => {
    const directory = configure(oneReservoir(), { training: { forward_passes: 0 } });
    const { valid, findings } = await validateCase(directory);
    expect([valid, findings[0].file]).toEqual([false, 'config.json']);
    await expect(loadCase(directory)).rejects.toMatchObject({ kind: 'invalid', findings });
    await expect(runCase(directory, { threads: 1 })).rejects.toBeInstanceOf(InvalidCaseError);
    await expect(validateCase(join(directory, 'nowhere'))).rejects.toMatchObject({ kind: 'io', exitCode: 2 });
  });
});

describe('a run', () => {
  it('reports its progress, and leaves tables and a policy that agree with a hand calculation', async () => {
    const directory = configure(oneReservoir(), { simulation: { enabled: true, num_scenarios: 3 } });
    const events = [];
    const outcome = await runCase(directory, { ranks: 2, threads: 1, onProgress: (event) => events.push(event) });
    const { outputDirectory, training, simulation } = outcome;
    expect(outcome).toMatchObject({ outputDirectory: join(directory, 'output'), interrupted: false });
    expect(training.lowerBound).toBeCloseTo(TWO_STAGE_OPTIMUM, 2);
    expect(simulation).toEqual({ scenarios: 3, meanCost: expect.closeTo(TWO_STAGE_OPTIMUM, 2) });
    expect(events.flatMap((event) => event.iteration ?? [])).toEqual([1, 2, 3]);
    expect(events.at(-1)).toMatchObject({ type: 'simulation', completed: 3, total: 3 });

    // Water is worth the dear thermal's price, which is then the first stage's too.
    const buses = await readResults(outputDirectory, 'simulation/buses', { scenarios: [0, 2] });
    expect([...buses.getChild('scenario_id')]).toEqual([0, 0, 2, 2]);
    expect(buses.get(2).toJSON()).toMatchObject({ stage_id: 0, load_mw: 80, spot_price: expect.closeTo(200, 6) });
    expect((await readResults(outputDirectory, 'training/convergence')).numRows).toBe(3);
    await expect(readResults(outputDirectory, 'simulation/contracts')).rejects.toBeInstanceOf(CobreError);

    // 51.84 hm³ are 20 MW. With 10 of inflow and 30 of the cheap thermal, the dear one must give 20.
    const policy = await readPolicy(training.policyDirectory);
    expect(policy.stateVariables).toEqual([{ type: 'storage', hydroId: 1, hydroName: 'LAKE', lag: null }]);
    expect(policy.futureCost(0, [51.84])).toBeCloseTo(1_080_000 + 20 * 144_000, 2);
    expect(policy.waterValues(0, [51.84])).toEqual([expect.closeTo(-144_000 / 2.592, 4)]);
    expect([policy.futureCost(1, [51.84]), policy.waterValues(1, [51.84])]).toEqual([0, [0]]);
    expect(() => policy.futureCost(2, [0])).toThrow('from 0 to 1, but is 2');
    expect(() => policy.futureCost(0, [])).toThrow('must have 1 values, but has 0');
    expect(() => policy.waterValues(0, [Number.NaN])).toThrow('state[0] must be a finite number');
  });

  it("gives a policy whose future cost, with inflow lags, is the one in the simulation's LPs", async () => {
    const directory = configure(copyCase('exact/par2'), {
      training: { stopping_rules: [limit(5)] },
      simulation: { enabled: true, num_scenarios: 1 },
    });
    const { outputDirectory, training } = await runCase(directory, { threads: 1 });
    const rows = async (table) => (await readResults(outputDirectory, `simulation/${table}`)).toArray();
    const [hydros, lags, costs] = await Promise.all(['hydros', 'inflow_lags', 'costs'].map(rows));
    const policy = await readPolicy(training.policyDirectory);
    const state = policy.stateVariables.map(({ hydroId, lag }) =>
      lag === null
        ? hydros.find((row) => row.stage_id === 0 && row.hydro_id === hydroId).storage_final_hm3
        : lags.find((row) => row.stage_id === 1 && row.hydro_id === hydroId && row.lag_index === lag - 1).inflow_m3s,
    );
    const cost = policy.futureCost(0, state);
    expect((cost * costs[1].discount_factor) / costs[0].future_cost).toBeCloseTo(1, 6);

    // A convex function's slope lies between its differences to the left and to the right.
    const costAt = (index, step) => policy.futureCost(0, state.with(index, state[index] + step));
    policy.waterValues(0, state).forEach((slope, index) => {
      expect(slope).toBeGreaterThanOrEqual(cost - costAt(index, -1) - 1e-4);
      expect(slope).toBeLessThanOrEqual(costAt(index, 1) - cost + 1e-4);
    });
  });

  it('saves when aborted or when its listener throws, and resumes', async () => {
    const directory = configure(oneReservoir(), { training: { stopping_rules: [limit(6)] } });
    const saved = () => readJson(directory, 'output/policy/metadata.json').completed_iterations;
    const runUntil = (iteration, stop, signal) =>
      runCase(directory, { threads: 1, resume: true, signal, onProgress: (e) => e.iteration === iteration && stop() });

    const controller = new AbortController();
    expect((await runUntil(2, () => controller.abort(), controller.signal)).interrupted).toBe(true);
    expect(saved()).toBe(2);
    await expect(runUntil(4, () => JSON.parse('{'))).rejects.toBeInstanceOf(SyntaxError);
    expect(saved()).toBe(4);
    expect(await runUntil(0)).toMatchObject({ interrupted: false, training: { iterations: 6 } });
  });

  it('refuses a count that is not one', async () => {
    await expect(runCase('anywhere', { ranks: 0 })).rejects.toThrow('ranks must be a whole number of at least 1');
  });

  it('leaves the program that calls it as it was', async () => {
    const program = join(scratchDirectory(), 'program.mjs');
    writeFileSync(
      program,
      `const traits = () => JSON.stringify([process.title, process.eventNames().filter((name) => /^(SIG|un)/.test(name))]);
       console.log(traits());
       const seen = new Set();
       const { runCase } = await import('${pathToFileURL(join(ROOT, 'dist/src/index.js'))}');
       await runCase(process.argv[2], { threads: 1, onProgress: () => seen.add(traits()) });
       for (const state of seen.add(traits())) console.log(state);`,
    );
    const run = start([process.execPath, program, configure(oneReservoir(), { unknown_key: 1 })]);
    const { code, stdout, stderr } = await run.ended;
    const [before] = stdout.split('\n');
    expect({ code, stdout, stderr }).toEqual({ code: 0, stdout: `${before}\n${before}\n`, stderr: '' });
    expect(run.processes()).toEqual([]);
  });
});
