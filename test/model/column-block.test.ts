import { expect, it } from 'vitest';
import { dualOf, incomingCoordinate } from '../../src/model/cells.js';
import { ColumnBlock } from '../../src/model/column-block.js';
import { constant, minus, times, variable } from '../../src/model/lp/linear.js';

/** Variable 0 is the constant 1. */
function solution(x, y) {
  return {
    values: Float64Array.of(1, x, y),
    duals: Float64Array.of(-0, 10 * x),
    incomingState: Float64Array.of(0, 100 * y),
    immediateCost: x + y,
    futureCost: 0,
  };
}

it('works out every kind of cell anew for each solution, also where a cell repeats the one before', () => {
  const [twice, price] = [times(2, variable(1)), dualOf(1, 4)];
  const cost = ({ immediateCost }) => immediateCost;
  const block = new ColumnBlock([
    7,
    7,
    twice,
    twice,
    twice,
    price,
    price,
    NaN,
    incomingCoordinate(1),
    cost,
    cost,
    twice,
  ]);
  block.record(solution(3, 5));
  expect([...block.values]).toEqual([7, 7, 6, 6, 6, 7.5, 7.5, NaN, 500, 8, 8, 6]);
  block.record(solution(1, 2));
  expect([...block.values]).toEqual([7, 7, 2, 2, 2, 2.5, 2.5, NaN, 200, 3, 3, 2]);
  expect(block.varies).toBe(true);
});

it('gives plain 0 for −0 and for the rounding error of a difference', () => {
  const block = new ColumnBlock([dualOf(0), () => -0, minus(variable(1), variable(2))]);
  block.record(solution(0.1 + 0.2, 0.3));
  expect([...block.values]).toEqual([0, 0, 0]);
});

it('knows a column that is the same in every scenario', () => {
  const four = constant(4);
  const block = new ColumnBlock([1, four, four, minus(variable(1), variable(1))]);
  expect([[...block.values], block.varies]).toEqual([[1, 4, 4, 0], false]);
});
