import { expect, it } from 'vitest';
import { dualOf, incomingCoordinate, pricedAtDual, stageCost, storageBindingCode } from '../../src/model/cells.js';
import { ColumnBlock } from '../../src/model/column-block.js';
import { planColumn } from '../../src/model/column-plan.js';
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

/** A block, and the stretch of a longer column that it writes to. */
function blockOf(cells) {
  const [block, column] = [new ColumnBlock(planColumn(cells), []), new Float64Array(2 + cells.length)];
  block.moveInto(column, 2);
  return [block, column.subarray(2)];
}

it('works out every kind of cell anew for each solution, also where a cell repeats the one before', () => {
  const [twice, price] = [times(2, variable(1)), dualOf(1, 4)];
  const cost = stageCost('immediateCost');
  const [block, values] = blockOf([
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
  expect([...values]).toEqual([7, 7, 6, 6, 6, 7.5, 7.5, NaN, 500, 8, 8, 6]);
  block.record(solution(1, 2));
  expect([...values]).toEqual([7, 7, 2, 2, 2, 2.5, 2.5, NaN, 200, 3, 3, 2]);
});

it('gives plain 0 for −0 and for the rounding error of a difference', () => {
  const [block, values] = blockOf([dualOf(0), pricedAtDual(variable(1), 0), minus(variable(1), variable(2))]);
  block.record(solution(0.1 + 0.2, 0.3));
  expect([...values]).toEqual([0, 0, 0]);
});

it('says which limits of a storage bind', () => {
  const limits = [
    [5, 9],
    [1, 5],
    [5, 5],
    [4.999, 5.001],
  ];
  const [block, values] = blockOf(limits.map(([min, max]) => storageBindingCode(variable(1), min, max)));
  block.record(solution(5 + 1e-7, 0));
  expect([...values]).toEqual([1, 2, 3, 0]);
});

it('takes what it has recorded, and its constants, along to the column', () => {
  const [block, column] = [new ColumnBlock(planColumn([constant(4), variable(2)]), []), new Float64Array(3)];
  block.record(solution(3, 5));
  block.moveInto(column, 1);
  expect([...column]).toEqual([0, 4, 5]);
});
