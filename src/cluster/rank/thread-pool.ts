/**
 * A rank's solver threads. Tasks are queued at a thread at once, so that it goes from one to the next without waking
 * the main thread, and are taken back for another thread, or another rank, that falls idle.
 */
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { ThreadUpdate } from '../../sddp/execution/rank-store.js';
import { messageOf } from '../failure.js';
import type { Outcome } from '../messages.js';
import { MAX_TASKS_PER_THREAD } from '../pacing.js';
import { newStageBoard, type StageBoard } from './stage-exchange.js';
import { claim, type Delivery, type ThreadData, type ThreadMessage, type Ticket } from './thread-messages.js';

/** The defaults reserve 128 MB of addresses for code, and let short-lived objects fill 48 MB, in every thread. */
const RESOURCE_LIMITS = { codeRangeSizeMb: 32, maxYoungGenerationSizeMb: 12 };

export interface Work {
  /** Encoded, since only the thread that runs it has to read it. */
  task: Uint8Array;
  onOutcome(outcome: Outcome): void;
}

/** What a rank asks of its threads. */
export interface Threads {
  readonly count: number;
  /** Work that is submitted after an update sees it. Both reach the threads with the next `flush`. */
  apply(update: ThreadUpdate<Uint8Array>): void;
  submit(work: Work): void;
  flush(): void;
  /** Takes back chosen work that has not started, beginning with what would have waited longest. */
  takeBack(isChosen: (work: Work) => boolean, most?: number): Work[];
  /** How much work is waiting behind other work. */
  countWaiting(): number;
  hasIdleThread(): boolean;
}

interface Thread {
  worker: Worker;
  /** Queued, running, or done and not yet reported; oldest first. */
  queue: { ticket: Ticket; work: Work }[];
  unsent: Delivery;
}

export interface ThreadPoolPorts {
  /** A thread cannot be replaced, since the rank keeps no updates to tell a new one. */
  onCrash(cause: string): void;
}

export class ThreadPool implements Threads {
  /** Resolves when every thread has loaded its solver. */
  readonly ready: Promise<unknown>;
  private readonly threads: Thread[];
  private readonly claims: Int32Array;
  private readonly stageBoard: StageBoard | null;
  /** Work for which no thread's queue has room yet. */
  private readonly backlog: Work[] = [];
  private lastTicketNumber = 0;

  constructor(
    readonly count: number,
    private readonly ports: ThreadPoolPorts,
  ) {
    this.claims = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT * count * MAX_TASKS_PER_THREAD));
    this.stageBoard = count > 1 ? newStageBoard() : null;
    this.threads = Array.from({ length: count }, (_, index) => this.startThread(index));
    this.ready = Promise.all(this.threads.map(({ worker }) => once(worker, 'message')));
  }

  apply(update: ThreadUpdate<Uint8Array>): void {
    for (const { unsent } of this.threads) unsent.updates.push(update);
  }

  submit(work: Work): void {
    this.backlog.push(work);
  }

  /** Sends each thread, in one message, all that is ready for it. */
  flush(): void {
    this.dealBacklog();
    for (const thread of this.threads) {
      if (thread.queue.length === 0) for (const work of this.takeBack(() => true, 1, 1)) this.enqueue(thread, work);
    }
    for (const thread of this.threads) {
      if (thread.unsent.updates.length === 0 && thread.unsent.tickets.length === 0) continue;
      thread.worker.postMessage(thread.unsent);
      thread.unsent = { updates: [], tickets: [] };
    }
  }

  /** With a limit, a thread keeps the first of its queue, which it is about to start if it has not. */
  takeBack(isChosen: (work: Work) => boolean, most = Infinity, kept = most < Infinity ? 1 : 0): Work[] {
    const { backlog, threads } = this;
    const taken: Work[] = [];
    for (let index = backlog.length - 1; index >= 0 && taken.length < most; index--) {
      if (isChosen(backlog[index])) taken.push(...backlog.splice(index, 1));
    }
    const longest = Math.max(...threads.map(({ queue }) => queue.length));
    for (let index = longest - 1; index >= kept && taken.length < most; index--) {
      for (const { queue } of threads) {
        const entry = queue[index];
        if (!entry || taken.length === most || !isChosen(entry.work) || !claim(this.claims, entry.ticket)) continue;
        queue.splice(index, 1);
        taken.push(entry.work);
      }
    }
    return taken;
  }

  countWaiting(): number {
    return this.threads.reduce((total, { queue }) => total + Math.max(0, queue.length - 1), this.backlog.length);
  }

  hasIdleThread(): boolean {
    return this.threads.some(({ queue }) => queue.length === 0);
  }

  private startThread(index: number): Thread {
    const workerData: ThreadData = { thread: index, claims: this.claims, stageBoard: this.stageBoard };
    const worker = new Worker(new URL('./thread-main.js', import.meta.url), {
      workerData,
      resourceLimits: RESOURCE_LIMITS,
    });
    const thread: Thread = { worker, queue: [], unsent: { updates: [], tickets: [] } };
    worker.on('error', (error) => this.ports.onCrash(`a solver thread failed: ${messageOf(error)}`));
    worker.on('exit', (code) => this.ports.onCrash(`a solver thread ended with code ${code}`));
    worker.on('message', (message: ThreadMessage) => {
      if (message === 'ready') return;
      // A thread reports in the order of its queue, and what was taken back has left both.
      const done = thread.queue.splice(0, message.length);
      this.flush();
      for (const [index, { work }] of done.entries()) work.onOutcome(message[index]);
    });
    return thread;
  }

  private dealBacklog(): void {
    let dealt = 0;
    while (dealt < this.backlog.length) {
      const thread = this.threads.reduce((a, b) => (b.queue.length < a.queue.length ? b : a));
      if (thread.queue.length === MAX_TASKS_PER_THREAD) break;
      this.enqueue(thread, this.backlog[dealt++]);
    }
    this.backlog.splice(0, dealt);
  }

  private enqueue(thread: Thread, work: Work): void {
    this.lastTicketNumber = (this.lastTicketNumber % 2 ** 30) + 1;
    // A copy, since posting a view would copy the whole message around it. There is a slot for each place in a queue.
    const ticket = { number: this.lastTicketNumber, slot: this.claims.indexOf(0), task: new Uint8Array(work.task) };
    Atomics.store(this.claims, ticket.slot, ticket.number);
    thread.queue.push({ ticket, work });
    thread.unsent.tickets.push(ticket);
  }
}
