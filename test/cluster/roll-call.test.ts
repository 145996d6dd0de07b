import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { RollCall } from '../../src/cluster/roll-call.js';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

const rollCallOf = (ranks) => new RollCall(ranks, 50_000, (rank) => `node${Math.floor(rank / 2)}`, []);
const killed = (rank) => ({ rank, place: 'node0', cause: 'it was killed by SIGKILL', wasKilled: true });

describe('the wait for the first ranks', () => {
  it('lasts while ranks arrive, then names each silent host once', async () => {
    const rollCall = rollCallOf(6);
    for (const rank of [0, 1]) {
      vi.advanceTimersByTime(40_000);
      rollCall.noteArrival(rank);
    }
    vi.advanceTimersByTime(50_000);
    await expect(rollCall.complete).rejects.toThrow('no word in 50 s from 4 of 6 ranks: node1; node2');
  });

  it('goes on without a rank that was killed', async () => {
    const rollCall = rollCallOf(2);
    rollCall.noteExit(killed(0));
    rollCall.noteArrival(1);
    await expect(rollCall.complete).resolves.toBeUndefined();
  });

  it('fails when all were', async () => {
    const rollCall = rollCallOf(2);
    for (const rank of [0, 1]) rollCall.noteExit(killed(rank));
    await expect(rollCall.complete).rejects.toThrow('rank 1 could not start on node0: it was killed by SIGKILL');
  });
});
