import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readParquet } from '../../src/parquet/read.js';
import { encodeParquet } from '../../src/parquet/write.js';
import { configure, limit, resultsOf, runHere } from '../run/support.js';
import { copyCase, editJson, hasOutsideCases, readJson } from '../support/cases.js';
import { monthlyHistory, persistentSeries } from './support.js';

const SHORT_RUN = {
  training: { forward_passes: 2, stopping_rules: [limit(3)] },
  simulation: { enabled: true, num_scenarios: 3 },
  exports: { stochastic: true },
};
const AFRESH = { scheme: 'out_of_sample' };
const OUT_OF_SAMPLE = { training: { scenario_source: { seed: 5, inflow: AFRESH, load: AFRESH, ncs: AFRESH } } };

const scenarioFile = (directory, name) => join(directory, 'scenarios', name);
const remove = (directory, ...names) => names.map((name) => rmSync(scenarioFile(directory, `${name}.parquet`)));
const hydroIds = (directory) => readJson(directory, 'system/hydros.json').hydros.map(({ id }) => id);
const editStages = (directory, edit) => editJson(directory, 'stages.json', ({ stages }) => stages.forEach(edit));

/** A case with inflow, load and availability noise, whose tree is left to be drawn. */
function drawnCase(...changes) {
  const directory = configure(copyCase('exact/everything-a'), ...changes);
  remove(directory, 'noise_openings');
  return directory;
}

function estimatedCase(changes = {}, removed = ['inflow_seasonal_stats', 'inflow_ar_coefficients']) {
  const directory = drawnCase(changes);
  remove(directory, ...removed);
  const ids = hydroIds(directory);
  const common = persistentSeries(99, 40);
  const history = monthlyHistory(ids.map((id) => persistentSeries(id + 1, 40).map((own, i) => (own + common[i]) / 4)));
  const columns = [
    { name: 'hydro_id', type: 'i32', values: history.map(({ hydro }) => ids[hydro]) },
    { name: 'date', type: 'date', values: history.map(({ date }) => date) },
    { name: 'value_m3s', type: 'f64', values: history.map(({ valueM3s }) => valueM3s) },
  ];
  writeFileSync(scenarioFile(directory, 'inflow_history.parquet'), encodeParquet(columns, 'none'));
  return directory;
}

function correlatedCase() {
  const directory = drawnCase(OUT_OF_SAMPLE);
  const entities = hydroIds(directory).map((id) => ({ type: 'inflow', id }));
  const profile = (rho) => ({
    correlation_groups: [
      { name: 'all', entities, matrix: entities.map((a) => entities.map((b) => (a === b ? 1 : rho))) },
    ],
  });
  const profiles = { default: profile(0.3), wet: profile(0.9) };
  const contents = { method: 'cholesky', profiles, schedule: [{ stage_id: 1, profile_name: 'wet' }] };
  writeFileSync(scenarioFile(directory, 'correlation.json'), JSON.stringify(contents));
  editStages(directory, (stage) =>
    Object.assign(stage, { sampling_method: ['lhs', 'qmc_sobol', 'qmc_halton'][stage.id] }),
  );
  return directory;
}

function weeklyCase() {
  const directory = estimatedCase(OUT_OF_SAMPLE);
  const days = ['2027-11-19', '2027-11-26', '2027-12-03', '2027-12-10'];
  editStages(directory, (stage) => {
    Object.assign(stage, {
      start_date: days[stage.id],
      end_date: days[stage.id + 1],
      season_id: stage.id < 2 ? 10 : 11,
    });
  });
  return directory;
}

function historicalCase() {
  const directory = estimatedCase({ training: { scenario_source: { seed: 1, inflow: { scheme: 'historical' } } } });
  editStages(directory, (stage) => Object.assign(stage, { sampling_method: 'historical_residuals' }));
  return directory;
}

/** Runs the case, then again with its export among its inputs, and gives the provenance of the second run. */
async function expectSameBitsFromExport(directory) {
  const [first, second] = ['first', 'second'].map((name) => join(directory, name));
  await runHere(configure(directory, SHORT_RUN), { outputDirectory: first });
  cpSync(join(first, 'stochastic'), join(directory, 'scenarios'), { recursive: true });
  await runHere(directory, { outputDirectory: second });
  const [before, after] = [await resultsOf(first), await resultsOf(second)];
  expect(before.convergence).toHaveLength(3);
  for (const part of ['policy', 'partitions']) expect(Object.keys(before[part]).length).toBeGreaterThan(2);
  expect(after).toEqual(before);
  const provenance = readJson(second, 'training/model_provenance.json');
  expect(provenance.opening_tree_source).toBe('user_file');
  return provenance;
}

describe('the export gives the same bits, with nothing estimated again, for', () => {
  test.each([
    ['load and availability noise', () => drawnCase()],
    ['correlation profiles and designs, out of sample', correlatedCase],
    ['an estimated model', () => estimatedCase()],
    ['an estimated model, out of sample', () => estimatedCase(OUT_OF_SAMPLE)],
    ['estimated coefficients alone', () => estimatedCase(OUT_OF_SAMPLE, ['inflow_ar_coefficients'])],
    ['estimated statistics alone', () => estimatedCase(OUT_OF_SAMPLE, ['inflow_seasonal_stats'])],
    ['an annual component', () => estimatedCase({ ...OUT_OF_SAMPLE, estimation: { order_selection: 'pacf_annual' } })],
    [
      'an annual component at order 0',
      () => estimatedCase({ estimation: { order_selection: 'pacf_annual', max_order: 0 } }),
    ],
    ['weekly stages', weeklyCase],
    ['historical sampling', historicalCase],
  ])('%s', async (_, make) => {
    const provenance = await expectSameBitsFromExport(make());
    expect(Object.values(provenance)).not.toContain('estimated');
  });
});

test('a model of order 0 exports no coefficients, and gives the same bits when they are fitted again', async () => {
  const provenance = await expectSameBitsFromExport(estimatedCase({ ...OUT_OF_SAMPLE, estimation: { max_order: 0 } }));
  expect(provenance.estimation_path).toBe('partial_estimation');
});

describe.skipIf(!hasOutsideCases)("the export gives the same bits for Cobre's", () => {
  test.each(['d12-par-annual', 'd28-decomp-weekly-monthly', 'd30-multi-resolution-monthly-quarterly'])(
    '%s',
    async (name) => {
      const provenance = await expectSameBitsFromExport(copyCase(`cobre/${name}`));
      expect(Object.values(provenance)).not.toContain('estimated');
    },
  );
});

test("the export has the files that the model needs, and none left from another model's", async () => {
  const outputDirectory = join(copyCase('exact/baseline'), 'output');
  const folder = join(outputDirectory, 'stochastic');
  const always = ['fitting_report.json', 'inflow_ar_coefficients.parquet'];
  const usual = [...always, 'inflow_seasonal_stats.parquet', 'noise_openings.parquet'];
  const table = (name) => readParquet(readFileSync(join(folder, `${name}.parquet`)));

  await runHere(configure(estimatedCase({ estimation: { order_selection: 'pacf_annual' } }), SHORT_RUN), {
    outputDirectory,
  });
  const others = ['correlation.json', 'inflow_annual_component.parquet', 'load_seasonal_stats.parquet'];
  expect(readdirSync(folder).sort()).toEqual([...usual, ...others].sort());
  expect(table('noise_openings').schema.fields.map(String)).toEqual([
    'stage_id: Int32',
    'opening_index: Uint32',
    'entity_index: Uint32',
    'value: Float64',
  ]);

  await runHere(configure(copyCase('exact/baseline'), SHORT_RUN), { outputDirectory });
  expect(readdirSync(folder).sort()).toEqual(usual);
  expect(table('inflow_ar_coefficients').numRows).toBe(0);
  expect(readJson(folder, 'fitting_report.json')).toEqual({ hydros: {} });
});
