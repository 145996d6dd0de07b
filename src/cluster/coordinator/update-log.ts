/** The updates published so far, and the reading of them with flow control. */
import { supersessionKey, type Update } from '../../sddp/execution/updates.js';
import { encode, encodeStudy } from '../codec.js';
import type { Entry } from '../messages.js';

/** A rank reports its position after this many bytes, and a reader goes at most a few such reports ahead. */
const MILESTONE_BYTES = 2 * 2 ** 20;
const MAX_OPEN_MILESTONES = 8;
/** An entry counts as at least this much, which bounds the number of queued messages too. */
const MIN_ENTRY_BYTES = 8 * 2 ** 10;

/** Holds the updates themselves, whose bulk the policy shares. Their encodings would double the coordinator's memory. */
export class UpdateLog {
  private readonly updates: (Update | null)[] = [];
  private readonly latestByKey = new Map<string, number>();

  constructor(private readonly isOnOneMachine = false) {}

  get length(): number {
    return this.updates.length;
  }

  append(update: Update): void {
    const key = supersessionKey(update);
    if (key !== null) {
      const stale = this.latestByKey.get(key);
      if (stale !== undefined) this.updates[stale] = null;
      this.latestByKey.set(key, this.updates.length);
    }
    this.updates.push(update);
  }

  encodedAt(position: number): Uint8Array | null {
    const update = this.updates[position - 1];
    // A rank's main thread passes the study on unread: as objects it is many times larger, and only the solvers need it.
    return (
      update &&
      encode(update.kind === 'study' ? { ...update, study: encodeStudy(update.study, this.isOnOneMachine) } : update)
    );
  }
}

export class LogReader {
  private openMilestones: number[] = [];
  private bytesSinceMilestone = 0;

  /** `position` is that of the last entry read. */
  constructor(
    private readonly log: UpdateLog,
    public position: number,
  ) {}

  /** The next entries up to `end`, as far as the window allows when the slowest receiver is at `received`. */
  read(end: number, received: number): Entry[] {
    this.openMilestones = this.openMilestones.filter((milestone) => milestone > received);
    const entries: Entry[] = [];
    while (this.position < end && this.openMilestones.length < MAX_OPEN_MILESTONES) {
      const position = ++this.position;
      const update = this.log.encodedAt(position);
      this.bytesSinceMilestone += Math.max(update?.length ?? 0, MIN_ENTRY_BYTES);
      const milestones = Math.floor(this.bytesSinceMilestone / MILESTONE_BYTES);
      if (milestones > 0) this.bytesSinceMilestone = 0;
      for (let count = 0; count < milestones; count++) this.openMilestones.push(position);
      entries.push({ type: 'entry', position, update, isMilestone: milestones > 0 });
    }
    return entries;
  }
}
