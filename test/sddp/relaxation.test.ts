import { expect, it } from 'vitest';
import { relaxation } from '../../src/sddp/plugins/relaxation.js';
import { limit } from '../run/support.js';

const shareAfter = (lowers, training = {}, planes = 100) =>
  relaxation(
    {
      config: { training: { selection: 'sampled', stopping_rules: [limit(9)], ...training } },
      system: {},
      physics: [[{ production: { kind: 'fpha', planes: new Array(planes) } }]],
    },
    { bounds: lowers.map((lower) => ({ lower })) },
  );

it('tightens as the lower bound settles, down to the full LP', () => {
  const stalled = (iterations) => new Array(iterations).fill(1e6);
  expect(shareAfter([])).toBe(1e-3);
  expect(shareAfter([5e5, 9e5, 1e6])).toBe(1e-3);
  // A hundredth of a rise by half, halved ten times.
  expect(shareAfter([5e5, ...stalled(11)])).toBeCloseTo(0.005 / 1024, 15);
  expect(shareAfter([5e5, ...stalled(30)])).toBe(0);
  // A hundredth of 100 in a million.
  expect(shareAfter([...new Array(30).fill(999_900), 1e6])).toBeCloseTo(1e-6, 15);
});

it('leaves the LP whole where it is small, or where an exact bound or a stalled one is wanted', () => {
  expect(shareAfter([], {}, 99)).toBe(0);
  expect(shareAfter([], { selection: 'enumerated' })).toBe(0);
  expect(shareAfter([], { stopping_rules: [limit(9), { type: 'bound_stalling' }] })).toBe(0);
});
