/**
 * Moves tasks to idle threads, with no one in charge. A rank with an idle thread tells a few neighbours once, and each
 * lends it half of its waiting tasks as soon as it has any: the "lifelines" of Saraswat et al. (2011). A borrowed task
 * may be lent on, and its outcome goes back the way it came.
 *
 * Rounds count the calls of `run`, which all ranks make alike. A rank asks only for tasks of a round that it has
 * reached, so it has every cut that they need.
 */
import { startingOrder, type Task } from '../../sddp/execution/tasks.js';
import { encode } from '../codec.js';
import type { LendingMessage, Loan, Outcome } from '../messages.js';
import type { Threads, Work } from './thread-pool.js';

export interface LendingPorts {
  send(place: number, message: LendingMessage): void;
  /** One of this rank's threads has run a task. */
  onSolved(kind: Task['kind'], outcome: Outcome): void;
}

interface HeldTask extends Omit<Loan, 'id'> {
  settle(outcome: Outcome): void;
}

export class Lending {
  private round = 0;
  /** The tasks that are with this rank's threads. */
  private readonly held = new Map<Work, HeldTask>();
  private readonly lent = new Map<number, HeldTask>();
  private nextId = 0;
  /** By place: the round in which it asked this rank for tasks, and in which this rank asked it. */
  private readonly idleNeighbours = new Map<number, number>();
  private readonly asked = new Map<number, number>();
  private isClosed = false;

  constructor(
    private readonly threads: Threads,
    private readonly lenders: readonly number[],
    private readonly ports: LendingPorts,
  ) {}

  run(tasks: readonly Task[]): Promise<Outcome>[] {
    this.round++;
    const outcomes = new Array<Promise<Outcome>>(tasks.length);
    for (const index of startingOrder(tasks)) {
      const task = tasks[index];
      outcomes[index] = new Promise((settle) => this.hold({ kind: task.kind, task: encode(task), settle }));
    }
    this.balance();
    return outcomes;
  }

  receive(from: number, message: LendingMessage): void {
    switch (message.type) {
      case 'idle':
        this.idleNeighbours.set(from, Math.max(message.round, this.idleNeighbours.get(from) ?? 0));
        break;
      case 'loan':
        this.asked.delete(from);
        for (const { id, kind, task } of message.tasks) {
          this.hold({ kind, task, settle: (outcome) => this.ports.send(from, { type: 'return', id, outcome }) });
        }
        break;
      case 'return':
        this.lent.get(message.id)?.settle(message.outcome);
        this.lent.delete(message.id);
        break;
    }
    this.balance();
  }

  /** Drops the tasks that have not started, and the outcomes of those that have. */
  close(): void {
    this.isClosed = true;
    this.threads.takeBack((work) => this.held.has(work));
  }

  private hold(held: HeldTask): void {
    const work: Work = {
      task: held.task,
      onOutcome: (outcome) => {
        if (this.isClosed) return;
        this.held.delete(work);
        this.ports.onSolved(held.kind, outcome);
        held.settle(outcome);
        this.balance();
      },
    };
    this.held.set(work, held);
    this.threads.submit(work);
  }

  private balance(): void {
    this.threads.flush();
    for (const [place, round] of this.idleNeighbours) if (round >= this.round) this.lendTo(place);
    if (this.round === 0 || !this.threads.hasIdleThread()) return;
    for (const place of this.lenders) {
      if (this.asked.get(place) === this.round) continue;
      this.asked.set(place, this.round);
      this.ports.send(place, { type: 'idle', round: this.round });
    }
  }

  private lendTo(place: number): void {
    const spare = this.threads.takeBack((work) => this.held.has(work), Math.ceil(this.threads.countWaiting() / 2));
    if (spare.length === 0) return;
    this.idleNeighbours.delete(place);
    const tasks = spare.map((work): Loan => {
      const held = this.held.get(work) as HeldTask;
      this.held.delete(work);
      this.lent.set(this.nextId, held);
      return { id: this.nextId++, kind: held.kind, task: held.task };
    });
    this.ports.send(place, { type: 'loan', tasks });
  }
}
