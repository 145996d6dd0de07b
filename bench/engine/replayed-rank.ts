/**
 * One rank of a large team, for one iteration in which no LP is solved. Measured results stand in for those of its
 * tasks, and copies of its own messages for those of the other ranks. All else is the product's code, at full size.
 */
import { decode, encode } from '../../src/cluster/codec.js';
import { distancesIn } from '../../src/cluster/topology.js';
import type { Study } from '../../src/model/study.js';
import { iterate } from '../../src/sddp/algorithm/train.js';
import { Iteration } from '../../src/sddp/execution/iteration.js';
import type { ResultOf, Task } from '../../src/sddp/execution/tasks.js';
import type { OnResult, Team } from '../../src/sddp/execution/team.js';
import type { Update } from '../../src/sddp/execution/updates.js';
import { CutSelector } from '../../src/sddp/plugins/selection.js';
import { range } from '../cases/dice.js';
import { clocks, threadMsSince } from '../figures.js';
import type { Step, TimedEngine } from './timed-engine.js';

/** What a rank does from the last result of a batch of tasks until it starts the next, while its threads wait. */
export interface Interval {
  ms: number;
  /** Of the messages of all ranks together. */
  sharedBytes: number;
}

class ReplayingTeam implements Team {
  readonly intervals: Interval[] = [];
  private began = clocks();
  /** The length of the last list that was shared out. */
  private wholeLength = 0;

  constructor(
    private readonly steps: readonly Step[],
    private readonly size: number,
    readonly publish: (update: Update) => void,
  ) {}

  mine<T>(items: readonly T[]): T[] {
    this.wholeLength = items.length;
    return items.slice(0, Math.ceil(items.length / this.size));
  }

  async run<T extends Task>(tasks: readonly T[], onResult?: OnResult<T>): Promise<ResultOf<T>[]> {
    this.endInterval();
    const measured = (this.steps[this.intervals.length] as Step<T>).tasks;
    const results = tasks.map((_, index) => measured[index % measured.length].result);
    for (const [index, result] of results.entries()) onResult?.(result, index);
    this.intervals.push({ ms: 0, sharedBytes: 0 });
    this.began = clocks();
    return results;
  }

  async allGather<T>(own: T[]): Promise<T[]> {
    const block = encode(own);
    const copies = Math.ceil(this.wholeLength / own.length);
    this.count(copies * block.length);
    return own.concat(...range(copies - 1).map(() => decode(block) as T[])).slice(0, this.wholeLength);
  }

  /** All levels of the tree, since each waits for the one below. */
  async allReduce<T>(own: T, combine: (a: T, b: T) => T): Promise<T> {
    return distancesIn(this.size).reduce((value) => {
      const block = encode(value);
      this.count(2 * block.length);
      return combine(value, decode(block) as T);
    }, own);
  }

  endInterval(): void {
    const last = this.intervals.at(-1);
    if (last) last.ms = threadMsSince(this.began);
  }

  private count(bytes: number): void {
    this.intervals[this.intervals.length - 1].sharedBytes += bytes;
  }
}

/** The interval after each of `steps`, which `engine` has just run. Its policy gains cuts that are of no use. */
export async function replayRank(
  study: Study,
  { policy, executor }: TimedEngine,
  steps: readonly Step[],
  ranks: number,
): Promise<Interval[]> {
  const team = new ReplayingTeam(steps, ranks, (update) => executor.publish(update));
  await iterate(new Iteration(study, policy, team, policy.progress.completedIterations + 1), new CutSelector(study));
  team.endInterval();
  return team.intervals;
}
