import { describe, expect, test } from 'vitest';
import { sampleOutcome } from '../../src/stochastic/outcomes.js';
import { normalQuantile } from '../../src/stochastic/random/quantile.js';
import { plainGenerator, plainKey } from './plain-stream.js';
import {
  correlationOf,
  draw,
  inflowPath,
  mean,
  monthlyHistory,
  months,
  openingsOf,
  period,
  range,
  rows,
  scenario,
  source,
  trainingPass,
  uncertaintyOf,
} from './support.js';

const stream = (seed, ...indices) => plainGenerator(plainKey([], seed, ...indices));
const taggedStream = (tag, seed, ...indices) => plainGenerator(plainKey([tag], seed, ...indices));
const low32 = (generator) => generator.output() % 2n ** 32n;
const near = (table) => table.map((row) => row.map((value) => expect.closeTo(value, 9)));
const pointsOf = (axes) => range(axes[0].length).map((point) => axes.map((axis) => normalQuantile(axis[point])));
const column = (table, index) => table.map((row) => row[index]);
const TWO_WEEKS = [period('2023-01-01', '2023-01-08', 0), period('2023-01-08', '2023-01-15', 0)];

/** Each gives the points of a design in three dimensions, straight from its definition. */
const DESIGNS = {
  lhs: (generator, count) =>
    pointsOf(
      range(3).map(() => {
        const offsets = range(count).map(() => Number(generator.output() >> 12n) / 2 ** 52);
        const order = generator.shuffle(count);
        return range(count).map((point) => (order.indexOf(point) + offsets[order.indexOf(point)]) / count);
      }),
    ),
  // The first eight Sobol points, in eighths.
  qmc_sobol: (generator) =>
    pointsOf(
      [
        [0, 4, 6, 2, 3, 7, 5, 1],
        [0, 4, 2, 6, 3, 7, 1, 5],
        [0, 4, 2, 6, 5, 1, 7, 3],
      ].map((eighths) => {
        const [alpha, beta] = [low32(generator) | 1n, low32(generator)];
        return eighths.map((x) => Number((alpha * (BigInt(x) << 29n) + beta) % 2n ** 32n) / 2 ** 32);
      }),
    ),
  // The last of eight points, 7, has three digits in base 2, and two in bases 3 and 5.
  qmc_halton: (generator) =>
    pointsOf(
      [
        [2, 3],
        [3, 2],
        [5, 2],
      ].map(([base, digits]) => {
        const maps = range(digits).map(() => generator.shuffle(base));
        const digitValue = (point, j) => maps[j][Math.floor(point / base ** j) % base] / base ** (j + 1);
        return range(8).map((point) =>
          range(digits).reduce((sum, j) => sum + digitValue(point, j), 0.5 / base ** digits),
        );
      }),
    ),
};

/** A hydro, a bus and a source whose values are a known multiple of their noise. */
function threeClasses(stageCount = 3) {
  return {
    stages: months(stageCount),
    sources: 1,
    loadStats: range(stageCount).map((stage) => ({ bus: 0, stage, meanMw: 100, stdMw: 1 })),
    sourceStats: range(stageCount).map((stage) => ({ source: 0, stage, mean: 0.5, std: 0.01 })),
  };
}
const noiseIn = ({ inflowM3s, loadMw, availability }) => [inflowM3s[0], loadMw[0] - 100, (availability[0] - 0.5) * 100];

function profile(name, entities, matrix, type = 'inflow') {
  return { name, groups: [{ name: 'group', type, entities, matrix }] };
}
const pair = (correlation) => [
  [1, correlation],
  [correlation, 1],
];

/** `values[stage][scenario]`, for one entity. */
function externalTable(values, entity = 0) {
  return values.flatMap((own, stage) => own.map((value, index) => ({ stage, scenario: index, entity, value })));
}

describe('the opening tree', () => {
  test('saa is keyed by the absolute seed and the id of the stage', () => {
    const u = uncertaintyOf({
      hydros: 2,
      openings: 3,
      treeSeed: -(2n ** 60n) - 1n,
      stages: [{ ...months(1)[0], id: 7 }],
    });
    const expected = range(3).map((o) => range(2).map(stream(2n ** 60n + 1n, o, 7).normal));
    expect(openingsOf(u)).toEqual(expected);
  });

  test.each(Object.keys(DESIGNS))('%s follows its definition', (method) => {
    const u = uncertaintyOf({ hydros: 3, openings: 8, method });
    expect(openingsOf(u, 1)).toEqual(near(DESIGNS[method](stream(42n, 1), 8)));
  });

  test.each([
    ['lhs', 50, 4],
    ['qmc_sobol', 64, 4],
    ['qmc_halton', 49, 3],
  ])('%s puts one of %i openings in each stratum', (method, count, dimension) => {
    const values = column(openingsOf(uncertaintyOf({ hydros: 5, openings: count, method })), dimension);
    const edges = range(count).map((k) => normalQuantile(k / count));
    const strata = values.map((value) => edges.findLastIndex((edge) => edge <= value));
    expect(strata.sort((a, b) => a - b)).toEqual(range(count));
  });

  test('historical_residuals gives the noise that reproduces a year, with no further correlation', () => {
    const series = [range(48).map((i) => 100 + ((i * i) % 37)), range(48).map((i) => 3 * i)];
    const u = uncertaintyOf({
      ...threeClasses(2),
      hydros: 2,
      method: 'historical_residuals',
      openings: 10,
      inflowStats: rows(2, [-1, 0, 1], { meanM3s: 100, stdM3s: 20 }),
      inflowAr: rows(1, [0, 1], { coefficients: [0.5], residualStdRatio: 0.5 }),
      inflowHistory: monthlyHistory(series),
      correlation: { profiles: [profile('default', [0, 1], pair(0.9))], profileOfStage: [0, 0] },
    });
    // The first year lacks the December before it, which leaves three windows.
    for (const stage of [0, 1]) {
      const expected = range(3).map((o) => {
        const i = 12 * (1 + Number(plainKey([], 42n, o, stage) % 3n)) + stage;
        return [(series[0][i] - 100 - 0.5 * (series[0][i - 1] - 100)) / 10, (series[1][i] - 100) / 20, 0, 0];
      });
      expect(openingsOf(u, stage)).toEqual(near(expected));
    }
  });

  test('a stage copies the openings of its noise group, and draws any extra ones', () => {
    const stages = [...TWO_WEEKS, period('2024-01-01', '2024-01-08', 0)].map((stage, t) => ({
      ...stage,
      numScenarios: [2, 3, 2][t],
    }));
    const u = uncertaintyOf({ stages });
    const own = (o, id) => [stream(42n, o, id).normal()];
    expect(openingsOf(u, 1)).toEqual([own(0, 0), own(1, 0), own(2, 1)]);
    expect(openingsOf(u, 2)).toEqual([own(0, 2), own(1, 2)]);
  });

  test('an external table of training lowers the count, and one of the simulation does not', () => {
    const options = { stages: months(2), openings: 3, external: { inflow: externalTable([range(2), range(5)]) } };
    const counts = (u) => u.stages.map(({ openingCount }) => openingCount);
    expect(counts(uncertaintyOf({ ...options, training: source({ inflow: 'external' }) }))).toEqual([2, 3]);
    expect(counts(uncertaintyOf({ ...options, simulation: source({ inflow: 'external' }) }))).toEqual([3, 3]);
  });

  test('supplied openings stand as they are, in their own number', () => {
    const u = uncertaintyOf({
      hydros: 2,
      stages: TWO_WEEKS,
      openings: 9,
      method: 'selective',
      correlation: { profiles: [profile('default', [0, 1], pair(0.9))], profileOfStage: [0, 0] },
      noiseOpenings: range(4).map((i) => ({ stage: i >> 1, opening: 0, entityIndex: i % 2, value: i })),
    });
    expect([openingsOf(u, 0), openingsOf(u, 1)]).toEqual([[[0, 1]], [[2, 3]]]);
  });

  test('supplied openings may leave the sources to saa', () => {
    const noiseOpenings = range(2).map((entityIndex) => ({ stage: 0, opening: 0, entityIndex, value: 4 }));
    const u = uncertaintyOf({ ...threeClasses(1), method: 'lhs', noiseOpenings });
    expect(openingsOf(u)).toEqual([[4, 4, range(3).map(stream(42n, 0, 0).normal)[2]]]);
  });
});

describe('correlation', () => {
  const matrix = [
    [1, 0.8, -0.3],
    [0.8, 1, 0.1],
    [-0.3, 0.1, 1],
  ];
  const correlated = (given) => ({ correlation: { profiles: [given], profileOfStage: [0] }, stages: months(1) });

  function expectMatrix(samples) {
    // Hydro 1 is in no group. The standard error of each figure is at most 0.01 and 0.014.
    const place = [2, null, 0, 1];
    for (const i of range(4)) {
      expect(Math.abs(mean(column(samples, i).map((x) => x * x)) - 1)).toBeLessThan(0.056);
      for (const j of range(i)) {
        const expected = matrix[place[i]]?.[place[j]] ?? 0;
        expect(Math.abs(correlationOf(column(samples, i), column(samples, j)) - expected)).toBeLessThan(0.04);
      }
    }
  }

  test.each(['saa', 'lhs', 'qmc_halton'])('of the %s openings is the given one', (method) => {
    const options = { hydros: 4, openings: 10_000, method, ...correlated(profile('default', [2, 3, 0], matrix)) };
    expectMatrix(openingsOf(uncertaintyOf(options)));
  });

  test('of draws out of sample is the given one', () => {
    const training = source({ inflow: 'out_of_sample' });
    const u = uncertaintyOf({ hydros: 4, training, ...correlated(profile('default', [2, 3, 0], matrix)) });
    expectMatrix(range(10_000).map((index) => [...draw(u, trainingPass(index)).inflowM3s]));
  });

  test('goes by the symmetric root, and by the profile of each stage', () => {
    // The root of a correlation of 0.96 is [0.8, 0.6; 0.6, 0.8], and that of 1 has √½ throughout.
    const profiles = [profile('default', [0, 1], pair(0.96)), profile('wet', [0, 1], pair(1))];
    const u = uncertaintyOf({ hydros: 2, stages: months(2), correlation: { profiles, profileOfStage: [1, 0] } });
    const [[a, b], [c, d]] = range(2).map((id) => range(2).map(stream(42n, 0, id).normal));
    expect(openingsOf(u, 0)).toEqual(near([[(a + b) * Math.SQRT1_2, (a + b) * Math.SQRT1_2]]));
    expect(openingsOf(u, 1)).toEqual(near([[0.8 * c + 0.6 * d, 0.6 * c + 0.8 * d]]));
  });

  test('drops a negative eigenvalue without rescaling', () => {
    // With −1 between all three the eigenvalues are −1, 2, 2, so the root is √2 × the removal of the mean.
    const opposed = range(3).map((i) => range(3).map((j) => (i === j ? 1 : -1)));
    const u = uncertaintyOf({ hydros: 3, ...correlated(profile('default', [0, 1, 2], opposed)) });
    const z = range(3).map(stream(42n, 0, 0).normal);
    expect(openingsOf(u)).toEqual(near([z.map((value) => Math.SQRT2 * (value - mean(z)))]));
  });

  test('of buses leaves out one that has no noise', () => {
    const loadStats = range(3).map((bus) => ({ bus, stage: 0, meanMw: 100, stdMw: bus === 0 ? 0 : 1 }));
    const three = [
      [1, 0.5, 0.5],
      [0.5, 1, 0.96],
      [0.5, 0.96, 1],
    ];
    const u = uncertaintyOf({ buses: 3, loadStats, ...correlated(profile('default', [0, 1, 2], three, 'load')) });
    const [hydro, a, b] = range(3).map(stream(42n, 0, 0).normal);
    expect(openingsOf(u)).toEqual(near([[hydro, 0.8 * a + 0.6 * b, 0.6 * a + 0.8 * b]]));
  });

  test('has the same bits in whatever order the members are listed', () => {
    const reversed = matrix.toReversed().map((row) => row.toReversed());
    const [one, other] = [profile('default', [0, 1, 2], matrix), profile('default', [2, 1, 0], reversed)].map((given) =>
      openingsOf(uncertaintyOf({ hydros: 3, openings: 5, ...correlated(given) })),
    );
    expect(one).toEqual(other);
  });
});

describe('trajectories', () => {
  const afresh = source({ inflow: 'out_of_sample', load: 'out_of_sample', ncs: 'out_of_sample' });

  test('in sample, all classes share one opening, with keys of their own in simulation', () => {
    const u = uncertaintyOf({ ...threeClasses(), openings: 50 });
    const opening = (...indices) => openingsOf(u, 2)[stream(42n, ...indices, 2).integer(50)];
    expect([noiseIn(draw(u, trainingPass(4, 9), 2))]).toEqual(near([opening(9, 4)]));
    expect([noiseIn(draw(u, scenario(4), 2))]).toEqual(near([opening(0, 2147483651)]));
  });

  test("out of sample, each class has its own stream from the phase's seed", () => {
    const u = uncertaintyOf({ ...threeClasses(), training: afresh, simulation: { ...afresh, seed: -8n } });
    const fresh = (...keys) => [1, 2, 3].map((tag) => taggedStream(tag, ...keys, 2).normal());
    expect([noiseIn(draw(u, trainingPass(4, 9), 2))]).toEqual(near([fresh(7n, 9, 4)]));
    expect([noiseIn(draw(u, scenario(4), 2))]).toEqual(near([fresh(8n, 0, 2147483651)]));
    expect([noiseIn(draw(u, { ...scenario(4), phase: 'stopping' }, 2))]).toEqual(near([fresh(7n, 0, 2147483651)]));
  });

  test('each class follows its own scheme', () => {
    const u = uncertaintyOf({
      ...threeClasses(1),
      training: source({ load: 'out_of_sample', ncs: 'external' }),
      simulation: source(),
      external: { ncs: externalTable([[0.75]]) },
    });
    const [inflow] = openingsOf(u)[0];
    expect([noiseIn(draw(u, trainingPass(0)))]).toEqual(near([[inflow, taggedStream(2, 7n, 1, 0, 0).normal(), 25]]));
    expect([noiseIn(draw(u, scenario(0)))]).toEqual(near(openingsOf(u)));
  });

  test('the stages of a noise group share a fresh draw', () => {
    const u = uncertaintyOf({ stages: [...TWO_WEEKS, ...months(1, 1)], training: afresh });
    expect(inflowPath(u, trainingPass(3))).toEqual(
      [0, 0, 1].map((group) => [taggedStream(1, 7n, 1, 3, group).normal()]),
    );
  });

  test.each(Object.keys(DESIGNS))('out of sample on a %s stage, the trajectories form one design', (method) => {
    const u = uncertaintyOf({ hydros: 3, method, training: afresh });
    for (const iteration of [1, 2]) {
      const points = range(8).map((index) => [...draw(u, trainingPass(index, iteration, 8), 2).inflowM3s]);
      expect(points).toEqual(near(DESIGNS[method](taggedStream(1, 7n, iteration, 2), 8)));
    }
  });

  test('the point of a large design does not depend on what was drawn before', () => {
    // So many stages and buses that only 256 points are kept at a time.
    const loadStats = range(125).map((bus) => ({ bus, stage: 0, meanMw: 1, stdMw: 1 }));
    const training = source({ inflow: 'out_of_sample' });
    const u = uncertaintyOf({ hydros: 3, buses: 125, stages: months(64), loadStats, method: 'lhs', training });
    for (const count of [600, 700]) {
      const points = DESIGNS.lhs(taggedStream(1, 7n, 0, 0), count);
      const indices = [599, 0, 256, 255, 512, 1, 599];
      const drawn = indices.map((index) => [...draw(u, scenario(index, count)).inflowM3s]);
      expect(drawn).toEqual(near(indices.map((index) => points[index])));
    }
  });

  test('an external scenario is followed from end to end, whatever the lags and deviations', () => {
    const table = [
      [10, 11],
      [20, 21, 22, 23, 24],
      [30, 31, 32],
    ];
    const u = uncertaintyOf({
      training: source({ inflow: 'external' }),
      inflowStats: rows(1, range(3), (_, id) => ({ meanM3s: 5, stdM3s: id === 2 ? 0 : 1 })),
      inflowAr: rows(1, [1], { coefficients: [0.9], residualStdRatio: 0.5 }),
      external: { inflow: externalTable(table) },
    });
    for (const index of range(20)) {
      const series = Number(plainKey([], 0x65787465726e616cn, 3, index, 0) % 5n);
      expect(inflowPath(u, trainingPass(index, 3))).toEqual(table.map((own) => [own[series % own.length]]));
    }
  });

  test('external values are clipped and truncated, and reach a bus with no noise', () => {
    const u = uncertaintyOf({
      ...threeClasses(1),
      buses: 3,
      loadStats: range(3).map((bus) => ({ bus, stage: 0, meanMw: 100, stdMw: bus === 0 ? 1 : 0 })),
      negativeInflow: 'truncation',
      training: source({ inflow: 'external', load: 'external', ncs: 'external' }),
      external: {
        inflow: externalTable([[-4]]),
        load: [...externalTable([[-4]]), ...externalTable([[55]], 2)],
        ncs: externalTable([[1.5]]),
      },
    });
    expect(Object.values(draw(u, trainingPass(0))).map((values) => [...values])).toEqual([[0], [0, 100, 55], [1]]);
  });

  // The value of a month is its number since January 1950. The study runs from November to the second January.
  test.each([
    ['all years', undefined, [1950, 1951, 1952, 1953]],
    ['a list', [1953, 1950], [1950, 1953]],
    ['a range', { from: 1951, to: 1990 }, [1951, 1952, 1953]],
  ])('a historical window is one of %s', (_, historical_years, years) => {
    const u = uncertaintyOf({
      stages: months(15, 10),
      inflowHistory: monthlyHistory([range(72)]),
      inflowAr: rows(1, [0], { coefficients: [0.5], residualStdRatio: 1 }),
      pastInflows: [{ hydro: 0, valuesM3s: [777], seasonIds: null }],
      simulation: source({ inflow: 'historical' }, { historical_years }),
    });
    expect(u.initialState[1]).toBe(777);
    for (const index of range(12)) {
      const year = years[Number(plainKey([], 0x686973746f726963n, 0, 2147483647 + index, 0) % BigInt(years.length))];
      expect(inflowPath(u, scenario(index)).flat()).toEqual(range(15).map((t) => 12 * (year - 1950) + 10 + t));
    }
  });

  test('a window needs the lags before it, and every hydro; dates stand in for undefined seasons', () => {
    const u = uncertaintyOf({
      hydros: 2,
      seasons: null,
      inflowHistory: monthlyHistory([range(36), range(36).map((i) => (i === 25 ? null : -i))]),
      inflowAr: rows(1, [0], { coefficients: [0.5], residualStdRatio: 1 }),
      training: source({ inflow: 'historical' }),
    });
    for (const index of range(8)) expect(inflowPath(u, trainingPass(index))).toEqual([12, 13, 14].map((i) => [i, -i]));
  });
});

describe('round a cycle', () => {
  // Stage 0 happens once; the two weeks of February and March repeat.
  const february = [period('2023-02-01', '2023-02-15', 1), period('2023-02-15', '2023-03-01', 1)];
  const cyclic = { stages: [...months(1), ...february, ...months(1, 2)], cycleTo: 1 };
  const STAGE_AT_STEP = [0, 1, 2, 3, 1, 2, 3, 1, 2, 3];
  const walk = (u) =>
    STAGE_AT_STEP.map((t, step) => sampleOutcome(u, trainingPass(0), step, t, u.initialState).inflowM3s[0]);

  test('the step picks the opening', () => {
    const u = uncertaintyOf({ ...cyclic, openings: 20 });
    expect(walk(u)).toEqual(STAGE_AT_STEP.map((t, step) => u.stages[t].openings[stream(42n, 1, 0, step).integer(20)]));
  });

  test('each lap has new noise groups', () => {
    const u = uncertaintyOf({ ...cyclic, training: source({ inflow: 'out_of_sample' }) });
    expect(walk(u)).toEqual([0, 1, 1, 2, 3, 3, 4, 5, 5, 6].map((group) => taggedStream(1, 7n, 1, 0, group).normal()));
  });

  test('external values repeat by stage', () => {
    const external = { inflow: externalTable(range(4).map((t) => [t])) };
    expect(walk(uncertaintyOf({ ...cyclic, training: source({ inflow: 'external' }), external }))).toEqual(
      STAGE_AT_STEP,
    );
  });
});

test('the ranks get no factor or table that no scheme uses', () => {
  const u = uncertaintyOf({
    hydros: 2,
    stages: months(1),
    method: 'qmc_sobol',
    correlation: { profiles: [profile('default', [0, 1], pair(0.5))], profileOfStage: [0] },
    external: { inflow: externalTable([[1]]) },
  });
  expect([u.factors.length, u.sobolDirections.length, u.sampling.training.inflow]).toEqual([
    0,
    0,
    { kind: 'in_sample' },
  ]);
});
