import { describe, expect, it } from 'vitest';
import { LpBuilder } from '../../src/model/lp/builder.js';
import { minus, sum, times, variable } from '../../src/model/lp/linear.js';
import { compile, variableValues } from '../../src/model/lp/program.js';
import { columnScales } from '../../src/solver/column-scales.js';
import { diagnose } from '../../src/solver/diagnosis.js';
import { Highs, loadRuntime } from '../../src/solver/highs.js';
import { NORMAL_OPTIONS, retry, Unsolved } from '../../src/solver/retry.js';
import { emptyStats } from '../../src/solver/stats.js';
import { solverVersion } from '../../src/solver/version.js';
import { withColumnsOf } from '../../src/solver/warm-start.js';
import { WorkingLp } from '../../src/solver/working-lp.js';

const LIMITS = { retry_max_attempts: 5, retry_time_budget_seconds: 1e6 };

it('names the version that HiGHS itself gives', async () => {
  expect(solverVersion()).toBe((await loadRuntime()).runtime.version.string);
});

/** A demand, which is input 1, met by twins at 2 $ with 10 and 30 to give, then by a lazy reserve at 9 $. */
function dispatch(literal = false) {
  const lp = new LpBuilder(2, literal);
  const twins = [10, 30].map((upper) => lp.decide(`twin of ${upper}`, { upper, poolable: true }));
  const reserve = lp.decide('reserve', { upper: 50, lazy: true });
  lp.minimise(sum(times(2, sum(...twins)), times(9, reserve)));
  lp.require('demand', minus(sum(...twins, reserve), variable(1)), { atLeast: 0, atMost: 0 });
  lp.requireLazily('line', sum(...twins), { atMost: 32 });
  return lp;
}

async function workbench(costUnit) {
  const highs = await Highs.create();
  highs.setOptions(NORMAL_OPTIONS);
  return { highs, retryLimits: LIMITS, costUnit, stats: emptyStats() };
}

describe('a working LP', () => {
  async function solved(demand, start = null) {
    const bench = await workbench(4);
    const [program, inputs, slopes] = [compile(dispatch()), Float64Array.of(1, demand), new Float64Array(2)];
    const lp = new WorkingLp(bench, program, null);
    lp.load(inputs, start);
    const optimum = lp.optimise();
    lp.inputSlopes(slopes);
    return {
      lp,
      optimum,
      price: slopes[1],
      values: [...variableValues(program, inputs, lp.columns).slice(2)],
      ...bench.stats,
    };
  }

  it('shares a pooled column in proportion, and needs one round while nothing lazy matters', async () => {
    expect(await solved(20)).toMatchObject({ optimum: 40, price: 2, values: [5, 15, 0], rounds: 1 });
  });

  it('takes in a violated row, and the column without which it then has no solution', async () => {
    expect(await solved(36)).toMatchObject({ optimum: 2 * 32 + 9 * 4, price: 9, values: [8, 24, 4], retried: 0 });
  });

  it('starts from them the next time', async () => {
    expect(await solved(37, (await solved(36)).lp.warmStart())).toMatchObject({ optimum: 109, rounds: 1, pivots: 0 });
  });

  it('needs no round to find a column that an earlier start had', async () => {
    const [needed, idle] = [(await solved(36)).lp.warmStart(), (await solved(20)).lp.warmStart()];
    expect(await solved(36, idle)).toMatchObject({ optimum: 100, rounds: 3 });
    expect(await solved(36, withColumnsOf(idle, needed))).toMatchObject({ optimum: 100, rounds: 2 });
  });

  it.each([
    [5, 1, 2 * 5],
    [15, 3, 2 * 10 + 7 * 5],
  ])('meets a shortfall of %i with %i lazy column(s), trying first those that rescue', async (demand, added, cost) => {
    const builder = new LpBuilder(2, false);
    const prices = [1, 2, 7, 9];
    const plants = prices.map((price) =>
      builder.decide('plant', { upper: price === 1 ? 1 : 10, lazy: price > 1, rescues: price === 2 }),
    );
    builder.minimise(sum(...plants.map((plant, index) => times(prices[index], plant))));
    builder.require('demand', minus(sum(...plants), variable(1)), { atLeast: 0, atMost: 0 });
    const bench = await workbench(1);
    const lp = new WorkingLp(bench, compile(builder), null);
    lp.load(Float64Array.of(1, 1 + demand), null);
    expect([lp.optimise(), bench.highs.basis().columnStatus.length]).toEqual([1 + cost, 1 + added]);
  });

  it('leaves out the priced rows that are worth least, within half of the allowance', async () => {
    // Each unit above a limit saves 1 $, and the limits are exceeded by 1, 2, 4 and 50 of an optimum of 1000 $.
    const builder = new LpBuilder(2, false);
    const flows = [1, 2, 4, 50].map((upper) => builder.decide('flow', { upper }));
    const rest = builder.decide('rest');
    builder.minimise(rest);
    const balance = builder.require('demand', minus(sum(rest, ...flows), variable(1)), { atLeast: 0, atMost: 0 });
    for (const [index, flow] of flows.entries()) {
      builder.requireLazily('limit', flow, { atMost: 0 }, `limit ${index}`, () => balance);
    }
    const lp = new WorkingLp(await workbench(1), compile(builder), null);
    const optimumAt = (relaxation) => {
      lp.load(Float64Array.of(1, 1057), null, relaxation);
      return lp.optimise();
    };
    expect([0, 0.008, 0.02, 0.06].map(optimumAt)).toEqual([1057, 1057 - 3, 1057 - 7, 1000]);
  });

  it('sets aside a basis of another LP, and counts it', async () => {
    const foreign = { ...(await solved(36)).lp.warmStart(), lazyRows: Int32Array.of(99) };
    expect(await solved(20, foreign)).toMatchObject({ optimum: 40, basesRejected: 1 });
  });

  it('believes "infeasible" after the second retry', async () => {
    await expect(solved(100)).rejects.toMatchObject({ status: 'infeasible', retries: 2 });
  });

  it('drops a crowd of slack rows between solves, and takes back the one that then binds', async () => {
    // Least y ≥ k·x − k²/2 for k from 1 to 150. At a whole x the highest of these tangents is k = x, worth x²/2.
    const builder = new LpBuilder(2, false);
    const y = builder.decide('y');
    builder.minimise(y);
    for (let k = 1; k <= 150; k++) {
      builder.requireLazily(`tangent ${k}`, minus(y, times(k, variable(1))), { atLeast: (-k * k) / 2 });
    }
    const bench = await workbench(1);
    const lp = new WorkingLp(bench, compile(builder), null);
    const rowCount = () => bench.highs.basis().rowStatus.length;
    const next = (x) => {
      lp.update(Float64Array.of(1, x));
      return [rowCount(), lp.optimise()];
    };

    lp.load(Float64Array.of(1, 100), null);
    expect([lp.optimise(), rowCount()]).toEqual([5000, 150]);
    const { pivots } = bench.stats;
    expect(next(100)).toEqual([1, 5000]);
    expect(bench.stats.pivots).toBe(pivots);
    expect(next(104)).toEqual([1, 5408]);
    expect([...lp.duals].flatMap((dual, row) => (dual === 0 ? [] : [row + 1]))).toEqual([104]);
  });

  it('takes in a whole family of rows when one of them is violated, and no other row', async () => {
    const builder = new LpBuilder(1, false);
    const flows = [5, 1, 1].map((upper) => builder.decide('flow', { upper }));
    builder.minimise(times(-1, sum(...flows)));
    for (const flow of flows) builder.requireLazily('limit', flow, { atMost: 2 }, 'limit in every block');
    for (const flow of flows) builder.requireLazily('other limit', flow, { atMost: 9 }, 'other limit in every block');
    const bench = await workbench(1);
    const lp = new WorkingLp(bench, compile(builder), null);
    lp.load(Float64Array.of(1), null);
    expect([lp.optimise(), bench.highs.basis().rowStatus.length]).toEqual([-4, 3]);
  });

  it('answers in the units of the model, whatever those of HiGHS', async () => {
    // Plants of very different sizes, each 1 $ dearer than the one before. The lazy one is the cheapest.
    const builder = new LpBuilder(2, false);
    const sizes = [0.5, 30, 60, 64, 70, 9000];
    const plants = sizes.map((upper, index) => builder.decide('plant', { upper, lazy: index === 0 }));
    builder.minimise(sum(...plants.map((plant, index) => times(1 + index, plant))));
    builder.require('demand', minus(sum(...plants), variable(1)), { atLeast: 0, atMost: 0 });
    builder.requireLazily('line', plants[1], { atMost: 20 });
    const [program, inputs] = [compile(builder), Float64Array.of(1, 1000)];
    expect([...columnScales(program)]).toEqual([1 / 2, 1, 1, 1, 4, 1 / 16]);

    const lp = new WorkingLp(await workbench(1), program, null);
    lp.load(inputs, null);
    expect(lp.optimise()).toBe(0.5 + 2 * 20 + 3 * 60 + 4 * 64 + 5 * 70 + 6 * 785.5);
    expect([...variableValues(program, inputs, lp.columns).slice(2)]).toEqual([0.5, 20, 60, 64, 70, 785.5]);
    expect([...lp.duals]).toEqual([6, -4]);
  });
});

describe('the retry ladder', () => {
  /** A solver that ends its runs as told, and the options in force at each. */
  function scripted(...statuses) {
    const options = { ...NORMAL_OPTIONS };
    const seen = [];
    const run = () => statuses[seen.push({ ...options }) - 1] ?? 'not solved';
    return {
      options,
      seen,
      highs: { run, pivots: () => 0, forgetBasis() {}, setOptions: (more) => Object.assign(options, more) },
    };
  }

  it('adds one remedy at each level, and then restores the normal options', () => {
    const { highs, options, seen } = scripted('not solved', 'unbounded', 'not solved', 'not solved', 'optimal');
    expect(retry(highs, 'not solved', LIMITS, emptyStats())).toBe(4);
    expect(
      seen.map((o) => [o.presolve, o.simplex_strategy, o.primal_feasibility_tolerance, o.solver].join(' ')),
    ).toEqual([
      'off 1 1e-7 simplex',
      'on 1 1e-7 simplex',
      'on 4 1e-7 simplex',
      'on 4 0.000001 simplex',
      'on 4 0.000001 ipm',
    ]);
    expect(options).toMatchObject(NORMAL_OPTIONS);
  });

  it('does not believe an "infeasible" that presolve does not repeat', () => {
    expect(retry(scripted('infeasible', 'not solved', 'optimal').highs, 'infeasible', LIMITS, emptyStats())).toBe(2);
  });

  it.each([0, 7])('gives up after %i attempts', (attempts) => {
    const stats = emptyStats();
    expect(() => retry(scripted().highs, 'not solved', { ...LIMITS, retry_max_attempts: attempts }, stats)).toThrow(
      Unsolved,
    );
    expect([stats.retryAttempts, stats.failures]).toEqual([attempts, 1]);
  });

  it('has only options that HiGHS knows, and solves an LP with all of them in force', async () => {
    const highs = await Highs.create();
    const bench = { highs, retryLimits: LIMITS, costUnit: 1, stats: emptyStats() };
    const run = highs.run.bind(highs);
    // The first run fails, as does the one with every column, and then four retries.
    highs.run = () => (bench.stats.rounds < 6 ? 'not solved' : run());
    const lp = new WorkingLp(bench, compile(dispatch()), null);
    lp.load(Float64Array.of(1, 36), null);
    expect(lp.optimise()).toBeCloseTo(100, 9);
    expect(bench.stats).toMatchObject({ retried: 1, recoveredAtLevel: [0, 0, 0, 0, 1] });
  });
});

it('names the rows and bounds of a conflict, and no others', async () => {
  const { conflict, lpText } = await diagnose(dispatch(true), Float64Array.of(1, 85));
  expect(conflict).toEqual(['demand', 'line', 'reserve <= 50']);
  expect(lpText).toContain('twin_of_30');
});
