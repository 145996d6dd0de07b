import { describe, expect, test } from 'vitest';
import { buildPhysics } from '../../src/model/physics/build.js';

const day = (date) => Date.parse(date) / 86_400_000;
const JANUARY = { start: day('2024-01-01'), end: day('2024-02-01'), seasonId: 0, blocks: [{ hours: 730 }] };
const CONSTANT = { model: 'constant_productivity', productivityMwPerM3s: 1 };
const LINEARIZED = { model: 'linearized_head', productivityMwPerM3s: 0.9 };
const geometry = (...rows) => rows.map(([volumeHm3, heightM, areaKm2 = 0]) => ({ volumeHm3, heightM, areaKm2 }));

/** The physics of one plant, with a production choice for each stage. */
function build(plant, choices = [CONSTANT], stage = {}, seasons = null) {
  const hydro = {
    id: 7,
    name: 'FALLS',
    minStorageHm3: 0,
    maxStorageHm3: 200,
    maxTurbinedM3s: 100,
    geometry: geometry([0, 100], [200, 100]),
    tailrace: null,
    hydraulicLosses: null,
    efficiency: 1,
    evaporation: null,
    stages: choices.map((production) => ({ production })),
    ...plant,
  };
  const stages = choices.map(() => ({ ...JANUARY, ...stage }));
  const { physics, fits, findings } = buildPhysics({ hydros: [hydro], stages, seasons });
  return { ...physics[0][0], stages: physics[0], fits, findings };
}

describe('evaporation', () => {
  // The area is 1 km² at 100 hm³, and grows by 0.005 km² a hm³ from there on.
  const lake = {
    geometry: geometry([0, 1, 0.9], [100, 2, 1], [200, 3, 1.5]),
    evaporation: { coefficientsMm: [100, 200, -50, 0, 0, 0, 0, 0, 0, 0, 0, 0], referenceVolumesHm3: null },
  };
  const flowAt = (storageHm3, { evaporation }) => evaporation.constantM3s + evaporation.perHm3 * storageHm3;

  test('is the tangent at the middle of the reservoir, with the slope to the right of a table point', () => {
    // 100 mm × 0.005 ÷ (3.6 × 730 h) = 1.902588e-4; 100 × 1 ÷ 2628 − 100 × 1.902588e-4 = 0.01902588.
    const { evaporation } = build(lake);
    expect(evaporation.perHm3).toBeCloseTo(1.902588e-4, 10);
    expect(evaporation.constantM3s).toBeCloseTo(0.01902588, 8);
  });

  test("uses the month's reference volume", () => {
    // At 50 hm³ the area is 0.95 km², and its slope 0.001.
    const result = build({ ...lake, evaporation: { ...lake.evaporation, referenceVolumesHm3: Array(12).fill(50) } });
    expect(result.evaporation.perHm3).toBeCloseTo(0.1 / 2628, 14);
    expect(flowAt(50, result)).toBeCloseTo(95 / 2628, 14);
  });

  test('beyond the table keeps the last area and the last slope', () => {
    const result = build({ ...lake, maxStorageHm3: 1000 });
    expect(result.evaporation.perHm3).toBeCloseTo(0.5 / 2628, 14);
    expect(flowAt(500, result)).toBeCloseTo(150 / 2628, 14);
  });

  test('is constant with one geometry row', () => {
    const { evaporation } = build({ ...lake, geometry: geometry([30, 1, 2]) });
    expect(evaporation.perHm3).toBe(0);
    expect(evaporation.constantM3s).toBeCloseTo(200 / 2628, 14);
  });

  test.each([
    ['the season, over the date', { seasonId: 1 }, null, 200],
    ['a monthly season, which may condense', { seasonId: 2 }, { cycleType: 'monthly' }, -50],
    ['the date, under weekly seasons', { seasonId: 1 }, { cycleType: 'weekly' }, 100],
    ['the date, if the season is no month', { seasonId: 12 }, null, 100],
    ['the date, with no season', { seasonId: null, start: day('2024-02-01'), end: day('2024-03-01') }, null, 200],
  ])('takes the month from %s', (_, stage, seasons, depthMm) => {
    expect(flowAt(100, build(lake, [CONSTANT], stage, seasons))).toBeCloseTo(depthMm / 2628, 14);
  });

  test('spreads the depth over a mean month when the stage is a week', () => {
    const week = { end: day('2024-01-08'), blocks: [{ hours: 168 }] };
    expect(flowAt(100, build(lake, [CONSTANT], week))).toBeCloseTo(100 / (3.6 * 730.5), 14);
  });
});

describe('linearized head', () => {
  // The reference is 0.65 × 200 = 130 hm³, where the level is 113 m and rises 0.1 m a hm³.
  const sloped = { geometry: geometry([0, 100], [200, 120]) };
  const points = [
    { outflowM3s: 400, heightM: 22 },
    { outflowM3s: 0, heightM: 10 },
  ];

  test.each([
    ['no tailrace or loss', {}, 113],
    ['a polynomial tailrace', { tailrace: { type: 'polynomial', coefficients: [10, 0.02, 1e-4] } }, 113 - 13],
    ['an unsorted tailrace table', { tailrace: { type: 'piecewise', points } }, 113 - 13],
    ['a tailrace of one point', { tailrace: { type: 'piecewise', points: [points[0]] } }, 113 - 22],
    ['proportional losses', { hydraulicLosses: { type: 'factor', fraction: 0.1 } }, 0.9 * 113],
    ['constant losses', { hydraulicLosses: { type: 'constant', headM: 3 } }, 110],
  ])('divides the slope of the level by the net head, with %s', (_, plant, headM) => {
    const { production, findings } = build({ ...sloped, ...plant }, [LINEARIZED]);
    expect(production.productivityMwPerM3s).toBe(0.9);
    expect(production.headCorrection.referenceHm3).toBe(130);
    expect(production.headCorrection.perHm3).toBeCloseTo(0.1 / headM, 14);
    expect(findings).toEqual([]);
  });

  test.each([
    [{ geometry: geometry([0, 100]) }, 'two geometry rows, found 1'],
    [{ ...sloped, hydraulicLosses: { type: 'constant', headM: 500 } }, 'level above the tailrace'],
  ])('is constant, with one warning, where it is undefined', (plant, words) => {
    const { production, findings } = build(plant, [LINEARIZED, LINEARIZED]);
    expect(production.headCorrection).toBeNull();
    expect(findings).toMatchObject([
      { severity: 'warning', entity: 'hydro 7 "FALLS"', message: expect.stringContaining(words) },
    ]);
  });
});

describe('computed FPHA', () => {
  const K = 0.00981;
  const DEFAULTS = { volumePoints: 5, turbinePoints: 5, spillagePoints: 5, maxPlanes: 10 };
  const computed = (fit = {}) => ({
    model: 'fpha',
    source: 'computed',
    fit: { ...DEFAULTS, minVolumeHm3: 0, maxVolumeHm3: 200, ...fit },
  });
  const plane = (intercept, perHm3, perTurbined, perSpilled) => ({
    interceptMw: expect.closeTo(intercept, 9),
    perHm3: expect.closeTo(perHm3, 9),
    perTurbinedM3s: expect.closeTo(perTurbined, 9),
    perSpilledM3s: expect.closeTo(perSpilled, 9),
  });
  const risingTailrace = (perM3s) => ({ tailrace: { type: 'polynomial', coefficients: [0, perM3s] } });

  test('a constant head, whose grid is all in one plane, gives that plane', () => {
    const { fits } = build({ efficiency: 0.9 }, [computed({ volumePoints: 9, turbinePoints: 7 })]);
    expect(fits[0].planes).toEqual([plane(0, 0, 0.9 * K * 100, 0)]);
    expect(fits[0].relativeError).toBeLessThan(1e-12);
  });

  test('a head that is linear in storage gives the two planes over a saddle, scaled by least squares', () => {
    // Power ÷ K is q (100 + 0.1 v), under min(120 q, 100 q + 10 v). On the 3 × 3 grid the two differ only in the
    // middle, 6000 against 5500; the other points that are not 0 are 5000, 6000, 10000, 11000 and 12000.
    const others = 25 + 36 + 100 + 121 + 144;
    const alpha = (others + 6 * 5.5) / (others + 36);
    const error = Math.sqrt(((1 - alpha) ** 2 * others + (6 * alpha - 5.5) ** 2) / 9) / 12;
    const plant = { geometry: geometry([0, 100], [200, 120]) };
    const { fits } = build(plant, [computed({ volumePoints: 3, turbinePoints: 3 })]);
    expect(fits[0].planes).toEqual([plane(0, 0, alpha * K * 120, 0), plane(0, alpha * K * 10, alpha * K * 100, 0)]);
    expect(fits[0].relativeError).toBeCloseTo(error, 12);
  });

  test('a run-of-river plant gets chords in flow, and all but the first lose power to spillage', () => {
    // Power ÷ K is q (100 − 0.2 (q + s)): 0, 4500 and 8000 at q = 0, 50 and 100, less 20 s at full flow.
    const choice = computed({ turbinePoints: 3, minVolumeHm3: 50, maxVolumeHm3: 50 });
    const { production } = build(risingTailrace(0.2), [choice]);
    expect(production.planes).toEqual([plane(0, 0, K * 90, 0), plane(K * 1000, 0, K * 70, -K * 20)]);
  });

  test('facets where power no longer rises with flow are left out', () => {
    // Power ÷ K is 0, 2500, 0. The chord that remains gives 0, 2500, 5000, so α = 2500² ÷ (2500² + 5000²) = 0.2.
    const { production, findings } = build(risingTailrace(1), [computed({ turbinePoints: 3 })]);
    expect(production.planes).toEqual([plane(0, 0, 0.2 * K * 50, 0)]);
    // The errors are 0, −2000 and 1000, whose root mean square is 51.6 % of 2500.
    expect(findings).toMatchObject([{ severity: 'warning', message: expect.stringContaining('51.6 %') }]);
  });

  test('of planes that are missed equally, the flattest in flow is dropped', () => {
    // Power ÷ K is 0, 2375, 4500, 6375, 8000: chords of slope 95, 85, 75, 65. No grid point misses 85 or 75 alone.
    const { production } = build(risingTailrace(0.2), [computed({ maxPlanes: 3 })]);
    expect(production.planes.map(({ perTurbinedM3s }) => perTurbinedM3s / K)).toEqual(
      [95, 85, 65].map((slope) => expect.closeTo(slope, 9)),
    );
  });

  test('a limit of one plane keeps the one that errs least', () => {
    // Against 0, 4500, 8000, the chord 90 q errs by 1000 at the top and 1000 + 70 q by 1000 at 0: a tie, so the
    // flatter goes. Then α = (4500² + 9000 × 8000) ÷ (4500² + 9000²) = 41/45.
    const { production } = build(risingTailrace(0.2), [computed({ turbinePoints: 3, maxPlanes: 1 })]);
    expect(production.planes).toEqual([plane(0, 0, (41 / 45) * K * 90, 0)]);
  });

  test.each([
    ['no turbines', { maxTurbinedM3s: 0 }],
    ['no head', { hydraulicLosses: { type: 'constant', headM: 100 } }],
  ])('a plant with %s is held at no power, with a warning', (_, plant) => {
    const { production, findings } = build(plant, [computed()]);
    expect(production.planes).toEqual([plane(0, 0, 0, 0)]);
    expect(findings).toMatchObject([{ message: expect.stringContaining('will generate nothing') }]);
  });

  test('stages with equal settings share a fit, and others get their own', () => {
    const given = { model: 'fpha', source: 'precomputed', planes: [{ interceptMw: 1 }] };
    const choices = [computed(), computed({ maxPlanes: 2 }), given, computed()];
    const { fits, stages } = build(risingTailrace(0.2), choices);
    expect(fits.map((fit) => fit.stages)).toEqual([[0, 3], [1]]);
    expect(stages.map(({ production }) => production.planes.length)).toEqual([4, 2, 1, 4]);
  });
});
