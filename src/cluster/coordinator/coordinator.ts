/**
 * The coordinator's side of the conversation with the ranks: who is present, who has fallen silent, and the sending
 * of what the epochs, the scheduler and the broadcast decide. A rank that is given up may always come back.
 */
import { CobreError } from '../../errors.js';
import type { Executor, IterationOrder, IterationResult, RunOptions } from '../../sddp/execution/executor.js';
import { describeTask, type ResultOf, type Task } from '../../sddp/execution/tasks.js';
import type { Update } from '../../sddp/execution/updates.js';
import type { RankUsage } from '../../sddp/records.js';
import { VERSION } from '../../version.js';
import { encode } from '../codec.js';
import { type Hello, type Outcome, readAtCoordinator, type ToCoordinator, type ToRank } from '../messages.js';
import type { Hub } from '../sockets.js';
import { Batch, type ResultHandler } from './batch.js';
import { Broadcast } from './broadcast.js';
import { Epochs, type Teammate } from './epochs.js';
import { Scheduler } from './scheduler.js';
import { UsageLedger } from './usage-ledger.js';

/** Silence is counted in heartbeats and not by the clock, so that time for which the coordinator is busy is left out. */
const HEARTBEAT_MS = 500;
/** With no rank left, the time for one to reconnect, or for the signal that ended them all to arrive here too. */
const DESERTED_HEARTBEATS = 4;
/** A closed connection may show before the last message on it, which says why, has been read. */
const FAREWELL_MS = 250;
/** A link between two ranks is given this share of the silence that a rank is given, and at least these heartbeats. */
const LINK_SILENCE = { share: 1 / 4, heartbeats: 4 };

export interface RankIdentity {
  rank: number;
  host: string;
}

export interface CoordinatorOptions {
  /** Numbers below this are reserved for the ranks that the run starts with. */
  expectedRanks: number;
  silenceMs: number;
  /** No rank can join from another machine. */
  isOnOneMachine?: boolean;
  onArrival(rank: RankIdentity): void;
  /** The rank has another version of the product. */
  onRefusal(rank: number | null, reason: string): void;
  onWarning(message: string): void;
}

interface Member extends RankIdentity, Teammate {
  peer: string;
  silentHeartbeats: number;
  /** It has been sent the whole log, and can be given work. */
  isCaughtUp: boolean;
  /** It has not answered since another rank was lost, or its connection has closed. */
  isInDoubt: boolean;
}

export class Coordinator implements Executor {
  /** The ranks that have delivered a result. */
  readonly participants = new Set<number>();
  private readonly members = new Map<number, Member>();
  private readonly membersByPeer = new Map<string, Member>();
  private readonly outboxes = new Map<Member, ToRank[]>();
  private readonly scheduler = new Scheduler((rank, message) => this.post(rank, message));
  private readonly usage = new UsageLedger();
  private readonly broadcast: Broadcast;
  private readonly epochs: Epochs;
  private readonly heartbeat = setInterval(() => this.act(() => this.beat()), HEARTBEAT_MS);
  private nextRank: number;
  private isFlushDue = false;
  private lastLoss: string | null = null;
  private desertedHeartbeats = 0;
  /** Once set, every run is rejected with it. */
  private ending: { error: unknown } | null = null;

  constructor(
    private readonly hub: Pick<Hub, 'listen' | 'send'>,
    private readonly options: CoordinatorOptions,
  ) {
    this.nextRank = options.expectedRanks;
    this.broadcast = new Broadcast(
      {
        send: (rank, message) => this.post(rank, message),
        onCaughtUp: (rank) => {
          const member = this.members.get(rank) as Member;
          member.isCaughtUp = true;
          this.scheduler.addRank(rank, member.threads);
        },
        onBlockedLink: (from, to) => this.warnOfBlockedLink(from, to),
      },
      options.isOnOneMachine,
    );
    const linkHeartbeats = Math.max(LINK_SILENCE.heartbeats, (LINK_SILENCE.share * options.silenceMs) / HEARTBEAT_MS);
    this.epochs = new Epochs(linkHeartbeats, {
      send: (rank, message) => this.post(rank, message),
      commit: (updates, ranks) => {
        this.broadcast.record(updates, ranks);
        return this.broadcast.published;
      },
      onUsage: (rank, usage) => {
        this.usage.recordIteration(rank, usage);
        if (usage.lpSolves > 0) this.participants.add(rank);
      },
      onBlockedLink: (from, to) => this.warnOfBlockedLink(from, to),
    });
    hub.listen((peer, bytes) => {
      this.act(() => {
        for (const message of readAtCoordinator(bytes)) this.handle(peer, message);
      });
    });
  }

  /** The update leaves with the tasks that follow it, if they follow in the same turn. */
  publish(update: Update): void {
    if (update.kind === 'study') this.epochs.disband();
    this.broadcast.publish(update);
    this.flushSoon();
  }

  run<T extends Task>(
    tasks: readonly T[],
    onResult: (result: ResultOf<T>, index: number) => void | Promise<void>,
    options: RunOptions = {},
  ): Promise<void> {
    if (this.ending) return Promise.reject(this.ending.error);
    const batch = new Batch(tasks, this.broadcast.published, onResult as ResultHandler, options, () =>
      this.flushSoon(),
    );
    this.act(() => this.scheduler.submit(batch));
    return batch.ended;
  }

  async delegate(order: IterationOrder, signal?: AbortSignal): Promise<IterationResult | null> {
    if (this.ending) throw this.ending.error;
    signal?.throwIfAborted();
    const abort = (): void => this.act(() => this.epochs.cancel(signal?.reason));
    signal?.addEventListener('abort', abort);
    const result = this.epochs.ask(order, this.broadcast.published);
    this.act(() => {});
    return result.finally(() => signal?.removeEventListener('abort', abort));
  }

  takeUsage(): RankUsage[] {
    return this.usage.take();
  }

  /** For a death that is known before the heartbeats show it. */
  giveUp(rank: number, cause: string): void {
    const member = this.members.get(rank);
    if (member) this.act(() => this.lose(member, cause));
  }

  /** Rejects every run, and dismisses the ranks: those present, and those that still arrive until the hub is closed. */
  dismiss(): void {
    clearInterval(this.heartbeat);
    this.end(new CobreError('internal', 'the cluster is closed'));
  }

  private end(error: unknown): void {
    if (this.ending) return;
    this.ending = { error };
    this.scheduler.cancelAll(error);
    this.epochs.cancel(error);
    for (const { peer } of this.members.values()) this.reply(peer, { type: 'dismissal' });
  }

  /** Every change of state goes through here, and is followed by the messages that it calls for. */
  private act(change: () => void): void {
    try {
      change();
      if (!this.ending) this.flush();
    } catch (error) {
      this.end(error);
    }
  }

  private flushSoon(): void {
    if (this.isFlushDue) return;
    this.isFlushDue = true;
    setImmediate(() => {
      this.act(() => {
        this.isFlushDue = false;
      });
    });
  }

  /** One message to each rank, with all that is ready for it. */
  private flush(): void {
    this.broadcast.pump();
    this.scheduler.dispatch();
    if (this.epochs.isWaiting) this.startEpoch();
    for (const [member, messages] of this.outboxes) {
      this.hub.send(member.peer, encode(messages)).catch(() => this.noteHangUp(member));
    }
    this.outboxes.clear();
  }

  private noteHangUp(member: Member): void {
    if (this.members.get(member.rank) !== member) return;
    member.isInDoubt = true;
    this.scheduler.setPaused(member.rank, true);
    setTimeout(() => this.act(() => this.lose(member, 'its connection closed')), FAREWELL_MS).unref();
  }

  /** Ranks often die together, and that should cost one epoch: so none begins while a rank is in doubt. */
  private startEpoch(): void {
    const able = [...this.members.values()].filter((member) => member.isCaughtUp);
    if (able.length > 0 && !able.some((member) => member.isInDoubt)) this.epochs.start(able);
  }

  private warnOfBlockedLink(from: number, to: number): void {
    this.options.onWarning(`rank ${from} cannot reach rank ${to}, so the coordinator carries its messages`);
  }

  private post(rank: number, message: ToRank): void {
    const member = this.members.get(rank) as Member;
    const outbox = this.outboxes.get(member);
    if (outbox) outbox.push(message);
    else this.outboxes.set(member, [message]);
  }

  /** To a peer that need not be a member, nor still be there. */
  private reply(peer: string, message: ToRank): void {
    this.hub.send(peer, encode([message])).catch(() => {});
  }

  private handle(peer: string, message: ToCoordinator): void {
    const member = this.membersByPeer.get(peer);
    if (member) {
      if (!this.ending) this.hear(member, message);
    } else if (message.type === 'hello') this.greet(peer, message);
    else this.reply(peer, { type: this.ending ? 'dismissal' : 'reset' });
  }

  private greet(peer: string, hello: Hello): void {
    const { host, threads, inbox, position, version } = hello;
    if (version !== VERSION) {
      this.reply(peer, { type: 'dismissal' });
      this.options.onRefusal(hello.rank, `${host} has version ${version} of the product, not ${VERSION}`);
      return;
    }
    if (position > this.broadcast.published || (hello.rank ?? -1) >= this.nextRank) return;
    const rank = hello.rank ?? this.nextRank++;
    const member = { peer, rank, host, threads, inbox, silentHeartbeats: 0, isCaughtUp: false, isInDoubt: false };
    if (this.ending) this.reply(peer, { type: 'dismissal' });
    else this.admit(member, position);
    this.options.onArrival(member);
  }

  private admit(member: Member, position: number): void {
    const former = this.members.get(member.rank);
    if (former) this.lose(former, 'its connection broke');
    this.members.set(member.rank, member);
    this.membersByPeer.set(member.peer, member);
    this.usage.addRank(member.rank, member.threads);
    this.broadcast.add(member.rank, member.inbox, position);
    this.post(member.rank, { type: 'welcome', rank: member.rank });
    this.desertedHeartbeats = 0;
  }

  private hear(member: Member, message: ToCoordinator): void {
    member.silentHeartbeats = 0;
    switch (message.type) {
      case 'update':
      case 'bridge':
      case 'failed':
      case 'done':
        this.epochs.hear(member, message);
        break;
      case 'outcome':
        this.acceptOutcome(member, message.id, message.outcome);
        break;
      case 'pong':
        member.isInDoubt = false;
        this.epochs.notePong(member, message);
        this.scheduler.setPaused(member.rank, false);
        this.broadcast.noteHeartbeat(member.rank, message.position);
        break;
      case 'milestone':
        this.broadcast.notePosition(member.rank, message.position);
        break;
      case 'relaying':
        this.broadcast.noteRelaying(member.rank);
        break;
      case 'farewell':
        this.lose(member, message.cause);
        break;
    }
  }

  private acceptOutcome({ rank }: Member, id: number, outcome: Outcome): void {
    const task = this.scheduler.accept(rank, id, outcome);
    if (!task) return;
    this.usage.recordTask(rank, task, outcome);
    this.participants.add(rank);
  }

  private beat(): void {
    const { silenceMs } = this.options;
    this.epochs.checkLinks();
    for (const member of this.members.values()) {
      if (member.silentHeartbeats++ * HEARTBEAT_MS < silenceMs) this.post(member.rank, { type: 'ping' });
      else this.lose(member, `it was silent for ${silenceMs / 1000} s`);
    }
    if (this.members.size > 0 || this.lastLoss === null || ++this.desertedHeartbeats < DESERTED_HEARTBEATS) return;
    this.end(new CobreError('internal', `no rank is left; ${this.lastLoss}`, ['run again with --resume to go on']));
  }

  private lose(member: Member, cause: string): void {
    if (this.ending || !this.membersByPeer.delete(member.peer)) return;
    const name = `rank ${member.rank} on ${member.host}`;
    this.members.delete(member.rank);
    this.outboxes.delete(member);
    this.usage.removeRank(member.rank);
    this.broadcast.remove(member.rank);
    const task = this.scheduler.removeRank(member.rank, `the last was ${name}: ${cause}`);
    const { iteration } = this.epochs;
    const moment = task ? `, which held ${describeTask(task)}` : iteration ? `, in iteration ${iteration}` : '';
    this.lastLoss = `the last was ${name}${moment}: ${cause}`;
    this.epochs.noteLoss(member);
    this.reply(member.peer, { type: 'reset' });
    this.options.onWarning(`lost ${name}: ${cause}; ${this.members.size} left`);
    // Ranks often die together. Until one has answered, it gets no task, which its death would be blamed on.
    for (const other of this.members.values()) {
      other.isInDoubt = true;
      this.scheduler.setPaused(other.rank, true);
      this.post(other.rank, { type: 'ping' });
    }
  }
}
