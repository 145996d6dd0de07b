/** What a rank's main thread and its solver threads say to each other. */
import type { ThreadUpdate } from '../../sddp/execution/rank-store.js';
import type { Outcome } from '../messages.js';
import type { StageBoard } from './stage-exchange.js';

export interface ThreadData {
  thread: number;
  /** Shared. A slot holds the number of a ticket that nobody has claimed yet, or 0. */
  claims: Int32Array;
  /** Null for a rank's only thread. */
  stageBoard: StageBoard | null;
}

/** A task queued at a thread. Whoever claims it first has it: the thread to run it, the main thread to take it back. */
export interface Ticket {
  number: number;
  slot: number;
  task: Uint8Array;
}

export function claim(claims: Int32Array, { number, slot }: Ticket): boolean {
  return Atomics.compareExchange(claims, slot, number, 0) === number;
}

export interface Delivery {
  /** To apply before the tickets. A study is still encoded. */
  updates: ThreadUpdate<Uint8Array>[];
  tickets: Ticket[];
}

/** A thread's first message is `ready`. The others are for the tickets that it has claimed, in order. */
export type ThreadMessage = 'ready' | Outcome[];
