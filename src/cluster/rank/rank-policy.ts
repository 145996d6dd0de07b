/** A rank's copy of the study and the policy. The cuts' coefficients lie only in the memory that its threads share. */
import type { Study } from '../../model/study.js';
import { HELD_ELSEWHERE } from '../../sddp/execution/iteration.js';
import { RankStore, type StoredCuts } from '../../sddp/execution/rank-store.js';
import { applyUpdate, type Update } from '../../sddp/execution/updates.js';
import type { Cut, Policy } from '../../sddp/policy.js';
import { emptyProgress } from '../../sddp/start-policy.js';
import { decodeStudy } from '../codec.js';
import type { DealtStates } from '../messages.js';
import type { Threads } from './thread-pool.js';

export class RankPolicy {
  readonly policy: Policy = { stateDimension: 0, pools: [], progress: emptyProgress() };
  private readonly store: RankStore;
  private encodedStudy: Uint8Array = new Uint8Array(0);
  private decodedStudy: Study | null = null;

  constructor(private readonly threads: Threads) {
    this.store = new RankStore(threads.count);
  }

  /** Decoded on first use: a rank that only simulates needs it in its threads alone. */
  get study(): Study {
    this.decodedStudy ??= decodeStudy(this.encodedStudy);
    return this.decodedStudy;
  }

  /** Takes an update from the coordinator's log. */
  follow(update: Update<Uint8Array>): void {
    if (update.kind === 'study') {
      [this.encodedStudy, this.decodedStudy] = [update.study, null];
      this.policy.stateDimension = update.stateDimension;
      this.policy.pools = update.supports.map(({ coordinates: support }) => ({
        support,
        cuts: [],
        inheritedCount: 0,
        openingCuts: [],
        states: [],
        vertices: null,
        basis: null,
      }));
    } else applyUpdate(this.policy, update);
    this.share(update);
  }

  /** Gives the threads an update that has just been applied to the policy. */
  share(update: Update<Uint8Array>): void {
    const stored = this.store.absorb(update);
    this.threads.apply(stored);
    if (stored.kind !== 'cuts') return;
    const cuts = this.policy.pools[stored.pool][stored.list];
    const first = cuts.length - stored.blocks.decided.count;
    for (let at = first; at < cuts.length; at++) cuts[at] = new SharedCut(cuts[at], this.store, stored, at - first);
  }

  /** Replaces the trial states that this rank holds. `counts` are those of the whole policy, by pool. */
  holdStates(counts: number[], dealt: DealtStates[]): void {
    const { pools } = this.policy;
    for (const [index, pool] of pools.entries()) pool.states = new Array(counts[index]).fill(HELD_ELSEWHERE);
    for (const { pool, positions, states } of dealt) {
      for (const [index, position] of positions.entries()) pools[pool].states[position] = states[index];
    }
  }
}

class SharedCut implements Cut {
  readonly intercept: number;
  readonly iteration: number;
  readonly forwardPass: number;
  readonly step: number;
  readonly opening: number;
  active = true;
  last: number;
  count: number;

  constructor(
    cut: Cut,
    private readonly store: RankStore,
    private readonly stored: StoredCuts,
    private readonly index: number,
  ) {
    this.intercept = cut.intercept;
    this.iteration = cut.iteration;
    this.forwardPass = cut.forwardPass;
    this.step = cut.step;
    this.opening = cut.opening;
    this.last = cut.last;
    this.count = cut.count;
  }

  get coefficients(): Float64Array {
    return this.store.coefficientsOf(this.stored, this.index);
  }
}
