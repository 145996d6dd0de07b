/** Beyond a limit a case is refused by name. Below them, no shape of case overflows the stack or floods the report. */
import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { LIMITS } from '../../src/case/limits.js';
import { query } from '../output/duckdb.js';
import { errorsOf, tryLoad, writeDraft } from './draft.js';
import { fullCase, loadFullCase, withCycle, withTree } from './full-case.js';
import { drop, expectFinding, itReports, put, set } from './rules.js';

const times = (length, make) => Array.from({ length }, (_, index) => make(index));
const manyStages =
  (count) =>
  ({ calendar, stages }) =>
    Object.assign(calendar, { stages: times(count, (id) => ({ ...stages[1], id })) });
const manyBuses = (count) => put('system/buses.json', { buses: times(count, (id) => ({ id, name: 'bus' })) });
const manyBlocks = (count) => set('stages.0', { blocks: times(count, (id) => ({ id, name: 'hour', hours: 1 })) });

describe('beyond a limit', () => {
  itReports([
    [
      'error: config.json: line 1, column 33: the nesting is 33 levels deep, beyond the limit of 32',
      put('config.json', '['.repeat(1e6)),
    ],
    ['error: …stages is an array of 10001 items, beyond the limit of 10000', manyStages(10_001)],
    ['error: …blocks is an array of 10001 items, beyond the limit of 10000', manyBlocks(10_001)],
    [
      'error: …2017 entities and constraints × 1000 stages make 2017000, beyond the limit of 2000000',
      manyStages(1000),
      manyBuses(2000),
    ],
    ['error: …× 10004 blocks make…beyond the limit of 20000000', manyBlocks(10_000), manyBuses(2000)],
    [
      'error: …× 100004 openings make…beyond the limit of 100000000',
      set('stages.0', { num_scenarios: 100_000 }),
      manyBuses(1000),
    ],
    ['error: …num_scenarios is 100001, beyond the limit of 100000', set('stages.0', { num_scenarios: 100_001 })],
    [
      'error: …opening_index is 100000, beyond the limit',
      withTree,
      set('noise_openings.0', { opening_index: 100_000 }),
    ],
    ['error: …forward_passes is 1000000000000, beyond the limit of 100000', set('training', { forward_passes: 1e12 })],
    [
      'error: …num_scenarios is 1000001, beyond the limit of 1000000',
      set('config.simulation', { num_scenarios: 1_000_001 }),
    ],
    [
      'error: …max_horizon_length is 100001, beyond the limit of 100000',
      withCycle,
      set('graph', { max_horizon_length: 100_001 }),
    ],
    ['error: …max_order is 121, beyond the limit of 120', set('config.estimation', { max_order: 121 })],
    ['error: …lag is 121, beyond the limit of 120', set('inflow_ar_coefficients.0', { lag: 121 })],
    [
      'error: …volume_discretization_points is 51, beyond the limit of 50',
      set('models.1.stage_ranges.0.fpha_config', { volume_discretization_points: 51 }),
    ],
    [
      'error: …the table has 204 columns, beyond the limit of 200',
      set('line_bounds.0', Object.fromEntries(times(200, (i) => [`c${i}`, 1]))),
    ],
  ]);

  it.each([
    ['stages.json', LIMITS.jsonBytes],
    ['constraints/line_bounds.parquet', LIMITS.parquetBytes],
  ])('%s is too large to read', async (file, limit) => {
    const directory = writeDraft(fullCase());
    truncateSync(join(directory, file), limit + 1);
    expectFinding(
      await tryLoad(directory),
      `error: ${file}: the file has ${limit + 1} bytes, beyond the limit of ${limit}`,
    );
  });

  it('a small file holds too many rows', async () => {
    const directory = writeDraft(fullCase());
    await query(
      `copy (select true as line_id from range(20000001)) to '${join(directory, 'constraints/line_bounds.parquet')}'`,
    );
    expectFinding(await tryLoad(directory), 'error: …the table has 20000001 rows, beyond the limit of 20000000');
  });
});

describe('below the limits', () => {
  it('a river of 15,000 plants is followed to its end', async () => {
    const loaded = await loadFullCase(drop('inflow_seasonal_stats'), ({ hydros }) => {
      const { reservoir, outflow, generation } = hydros[4];
      for (let id = 5; id < 15_000; id++)
        hydros.push({ id, name: '', bus_id: 0, downstream_id: id - 1, reservoir, outflow, generation });
    });
    expect(loaded.case.system.hydros[14_999].downstream).toBe(14_998);
  });

  it('an expression has 150,000 terms', async () => {
    const loaded = await loadFullCase(set('constraints.0', { expression: '+bus_excess(0)'.repeat(150_000) }));
    expect(loaded.case.system.constraints[0].terms).toHaveLength(150_000);
  });

  it('errors that repeat are counted after the tenth, and any others after the thousandth', async () => {
    const rows = (line_id) =>
      put(
        'constraints/line_bounds.parquet',
        times(5000, (i) => ({ line_id: line_id(i), stage_id: i })),
      );
    const alike = errorsOf(await loadFullCase(rows(() => 9)));
    expect(alike).toHaveLength(10);
    expect(alike[9].message).toMatch(/and 4990 more like it/);
    const distinct = errorsOf(await loadFullCase(rows((i) => 9 + i)));
    expect(distinct).toHaveLength(1001);
    expect(distinct[1000].message).toBe('4000 more errors are not listed');
  });
});
