import { afterEach, expect, it, vi } from 'vitest';
import { inSharedMemory } from '../../src/cluster/rank/shared-arrays.js';
import { newStageBoard, StageExchange } from '../../src/cluster/rank/stage-exchange.js';
import { SparseRows } from '../../src/model/lp/sparse-rows.js';

const opened = [];
afterEach(() => {
  for (const exchange of opened.splice(0)) exchange.channel.close();
});

/** Two exchanges in one thread talk as those of two threads do. */
function pair() {
  const board = newStageBoard();
  opened.push(new StageExchange(board), new StageExchange(board));
  return [...opened, board];
}

/** Its row is (stage + 1) × the second value. The odd bytes come first, to put what follows out of line. */
function stageData(stage) {
  return { flags: Uint8Array.of(1, 2, 3), rows: [SparseRows.of([[{ variable: 1, weight: stage + 1 }]])], none: null };
}

it('gives a thread the very memory of a stage that another has built', () => {
  const [first, second] = pair();
  const build = vi.fn(stageData);
  const [own, received] = [first.share(3, build)(2), second.share(3, build)(2)];
  expect(build.mock.calls).toEqual([[2]]);
  expect(received).toEqual(stageData(2));
  expect(received.rows[0].evaluate(0, Float64Array.of(0, 5))).toBe(15);
  own.flags[0] = 9;
  expect(received.flags[0]).toBe(9);
});

it('builds later stages while another thread is at the one that is needed', () => {
  const [first, second, board] = pair();
  const ofSecond = second.share(4, stageData);
  board.claims.set([1, 1]);
  const build = vi.fn((stage) => {
    board.claims[0] = 0;
    ofSecond(0);
    return stageData(stage);
  });
  expect(first.share(4, build)(0)).toEqual(stageData(0));
  expect(build.mock.calls).toEqual([[2]]);
});

it('keeps the stages of two studies apart', () => {
  const [first, second] = pair();
  first.share(1, stageData)(0);
  second.share(1, stageData);
  first.share(1, () => stageData(7))(0);
  expect(second.share(1, stageData)(0)).toEqual(stageData(7));
});

it('leaves no thread waiting for a stage that could not be built', () => {
  const fail = () => {
    throw new RangeError('too large');
  };
  for (const exchange of pair().slice(0, 2)) expect(() => exchange.share(1, fail)(0)).toThrow('too large');
});

it('refuses what would lose its methods on the way', () => {
  expect(() => inSharedMemory({ byName: new Map() })).toThrow('threads cannot share a Map');
});
