import { expect, test } from 'vitest';
import {
  findingsOf,
  MONTHS,
  monthlyHistory,
  months,
  period,
  persistentSeries,
  range,
  rows,
  season,
  source,
} from './support.js';

const SERIES = persistentSeries(1, 40);
const pastInflows = (count, seasonIds = null) => [{ hydro: 0, valuesM3s: range(count), seasonIds }];
const seasonless = months(3).map((stage, t) => (t === 1 ? { ...stage, seasonId: null } : stage));
const ar = (stageId, coefficients = [0.5], residualStdRatio = 0.5) => ({
  inflowAr: [{ hydro: 0, stageId, coefficients, residualStdRatio }],
});
const estimating = (series = SERIES, estimation = {}) => ({
  inflowStats: [],
  inflowHistory: monthlyHistory([series]),
  estimation: { max_order: 0, ...estimation },
});
const historical = (others) => ({ training: source({ inflow: 'historical' }, others) });
const external = (cells) => ({
  stages: months(2),
  training: source({ inflow: 'external' }),
  external: { inflow: cells.map(([stage, scenario, entity]) => ({ stage, scenario, entity, value: 1 })) },
});
const supplied = (entityIndices) => ({
  stages: months(1),
  loadStats: [{ bus: 0, stage: 0, meanMw: 1, stdMw: 1 }],
  noiseOpenings: entityIndices.map((entityIndex) => ({ stage: 0, opening: 0, entityIndex, value: 0 })),
});
const group = (type, matrix) => ({
  profiles: [{ name: 'default', groups: [{ name: 'south', type, entities: range(matrix.length), matrix }] }],
  profileOfStage: [0, 0, 0],
});

test.each([
  ['a plain case', {}],
  ['an estimated model', { ...estimating(SERIES, { max_order: 1 }), pastInflows: pastInflows(1, [11]) }],
  ['a history that lacks a whole year', estimating(SERIES.map((value, i) => (i >= 24 && i < 36 ? null : value)))],
  ['a history with partial first and last years', estimating([null, ...SERIES.slice(0, 40)])],
  ['a past inflow that no stage uses', ar(1)],
  ['truncation with no lag terms', { negativeInflow: 'truncation' }],
  [
    'a singular correlation',
    {
      hydros: 3,
      correlation: group(
        'inflow',
        range(3).map(() => [1, 1, 1]),
      ),
    },
  ],
])('there is nothing to say of %s', (_, options) => {
  expect(findingsOf(options)).toEqual([]);
});

test.each([
  ['estimating with no seasons', { ...estimating(), seasons: null }, /stages.json: season_definitions is missing/],
  ['estimating a stage with no season', { ...estimating(), stages: seasonless }, /\(stage 1\).*cannot be estimated/],
  ['a plant with no history', { ...estimating(), hydros: 2, ...ar(1) }, /history.*\(hydro 11 "H1"\): has no history/],
  [
    'a gap inside a year',
    estimating(SERIES.map((value, i) => (i === 26 ? null : value))),
    /history.*"H0".*year 1952 has no observation for season 2$/,
  ],
  [
    'too few observations',
    estimating(SERIES.slice(0, 358), { min_observations_per_season: 30 }),
    /needs 30 observations in each season, and has 29 in season 10, 29 in season 11$/,
  ],
  ['a single observation', estimating(SERIES.slice(0, 23), { min_observations_per_season: 0 }), /needs 2 .* has 1 in/],
  [
    'too short a history for the annual component',
    {
      ...estimating(SERIES.slice(0, 144), { order_selection: 'pacf_annual' }),
      seasons: { cycleType: 'monthly', seasons: [season(0, 1)] },
      stages: months(1),
    },
    /has 12 observations, and the annual component needs at least 13/,
  ],
  [
    'coefficients with no deviation',
    { ...ar(1), inflowStats: rows(1, range(3), { meanM3s: 1, stdM3s: 0 }) },
    /ar_coefficients.*"H0".*stage 1 has coefficients, but std_m3s is 0/,
  ],
  ['coefficients with a constant history', { ...estimating(range(24).fill(3)), ...ar(1) }, /from the history is 0/],
  ['coefficients with no season', { ...ar(1), stages: seasonless }, /ar_coefficients.*stage 1 .* no season_id/],
  [
    'an annual row with no season',
    { inflowAnnual: rows(1, [1], { coefficient: 0, meanM3s: 1, stdM3s: 1 }), stages: seasonless },
    /annual_component.*stage 1 .* no season_id/,
  ],
  ['the historical scheme with no history', historical(), /history.*"historical" scheme needs a year/],
  [
    'a historical simulation with no history',
    { simulation: source({ inflow: 'historical' }) },
    /"historical" scheme needs a year/,
  ],
  [
    'historical years outside the history',
    { ...estimating(), ...historical({ historical_years: { from: 1900, to: 1949 } }) },
    /needs a year/,
  ],
  [
    'historical residuals with too short a history',
    { ...ar(1), inflowHistory: monthlyHistory([range(12)]), method: 'historical_residuals' },
    /"historical_residuals" needs a year .* and the 1 lag period before it/,
  ],
  ['an external table without a stage', external([[0, 0, 0]]), /external_inflow.*stage 1 has no scenario 0/],
  [
    'an external table with a gap',
    external([
      [0, 0, 0],
      [0, 2, 0],
      [1, 0, 0],
    ]),
    /stage 0 has no scenario 1/,
  ],
  [
    'an external table without a plant',
    {
      ...external([
        [0, 0, 0],
        [0, 0, 1],
        [1, 0, 0],
      ]),
      hydros: 2,
    },
    /"H1"\): has no value in scenario 0 of stage 1/,
  ],
  [
    'an opening without a bus',
    supplied([0]),
    /noise_openings.*\(bus 10 "B0"\): opening 0 of stage 0 .* entity_index 1/,
  ],
  ['an opening without a hydro', supplied([1]), /\(hydro 10 "H0"\).*entity_index 0/],
  ['an opening that is too long', supplied([0, 1, 2]), /entity_index 2 is beyond the noise vector, which has 2/],
  [
    'too many dimensions for Sobol',
    { hydros: 21202, inflowStats: [], stages: months(1), method: 'qmc_sobol' },
    /at most 21201 dimensions, and the noise vector has 21202/,
  ],
])('%s is an error', (_, options, message) => {
  const findings = findingsOf(options);
  expect(findings).toEqual([expect.stringMatching(message)]);
  expect(findings[0]).toMatch(/^error/);
});

test.each([
  [
    'several observations in a season',
    { ...estimating(), seasons: { cycleType: 'custom', seasons: [season(0, 1, 12)] }, stages: months(1) },
    /history.*"H0".*they are averaged/,
  ],
  [
    'fitting for a stage with no season',
    { inflowHistory: monthlyHistory([SERIES]), estimation: { max_order: 0 }, stages: seasonless },
    /\(stage 1\).*has no lag terms/,
  ],
  [
    'quarters that are fitted on months',
    {
      ...estimating(
        SERIES.map((value, i) => ([4, 5, 7, 8, 10, 11].includes(i % 12) ? null : value)),
        { max_order: 1 },
      ),
      seasons: {
        cycleType: 'custom',
        seasons: [...MONTHS.seasons.slice(0, 3), season(3, 4, 6), season(4, 7, 9), season(5, 10, 12)],
      },
      stages: [...months(3), period('2023-04-01', '2023-07-01', 3)],
      pastInflows: pastInflows(3),
    },
    /\(stage 3\).*fitted on the months before it/,
  ],
  ['coefficients with no statistics', { ...ar(1), inflowStats: [] }, /ar_coefficients.*stage 1 have no effect/],
  ['almost no residual', ar(1, [0.5], 0.099), /residual_std_ratio is 0.099 at stage 1/],
  [
    'too few past inflows',
    { stages: months(12), ...ar(1, [0.1, 0.1, 0.1]), pastInflows: pastInflows(1) },
    /initial_conditions.*"H0".*has 1 of the 2 values/,
  ],
  [
    'past inflows of other seasons',
    { stages: months(12), ...ar(0, [0.1, 0.1]), pastInflows: pastInflows(2, [10, 11]) },
    /past inflow 1 is marked as season 10, but is used for season 11/,
  ],
  [
    'recent observations of an earlier season',
    { ...ar(1), recentObservations: [{ hydro: 0, ...period('2022-12-20', '2023-01-01'), valueM3s: 1 }] },
    /recent_observations have no effect, since none lies/,
  ],
  [
    'a source with statistics for some stages only',
    { sources: 1, sourceStats: [{ source: 0, stage: 0, mean: 0.5, std: 0 }] },
    /non_controllable_stats.*"S0".*no row for stage 1.*and 1 more like it/,
  ],
  ['a correlated bus with no noise', { correlation: group('load', [[1]]) }, /\(bus 10 "B0"\).*"south".*is left out/],
  [
    'a negative eigenvalue',
    {
      hydros: 3,
      correlation: group(
        'inflow',
        range(3).map((i) => range(3).map((j) => (i === j ? 1 : -1))),
      ),
    },
    /correlation.json.*"south".*eigenvalue of -1.00/,
  ],
  [
    'fewer windows than forward passes',
    { ...estimating(), ...historical({ historical_years: [1960] }) },
    /gives only 1 historical window for 2 forward passes/,
  ],
  [
    'a listed year that has no window',
    { ...estimating(), ...historical({ historical_years: [1960, 1961, 2010] }) },
    /config.json: historical_years has 2010/,
  ],
  [
    'historical residuals beside a random load',
    { ...estimating(), stages: months(1), loadStats: supplied([]).loadStats, method: 'historical_residuals' },
    /\(stage 0\).*no noise for loads/,
  ],
  ['truncation with lag terms', { ...ar(1), negativeInflow: 'truncation_with_penalty' }, /"H0".*not guaranteed/],
])('%s draws a warning', (_, options, message) => {
  const findings = findingsOf(options);
  expect(findings).toEqual([expect.stringMatching(message)]);
  expect(findings[0]).toMatch(/^warning/);
});
