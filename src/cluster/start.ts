/** Starts a cluster: a coordinator in this process, and the ranks, wherever they are to run. */
import { rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { CobreError } from '../errors.js';
import type { Distribution } from '../output/metadata.js';
import type { Cluster, ClusterContext } from '../run/cluster.js';
import type { RunEvent } from '../run/events.js';
import type { Executor } from '../sddp/execution/executor.js';
import { VERSION } from '../version.js';
import { Coordinator, type RankIdentity } from './coordinator/coordinator.js';
import { messageOf } from './failure.js';
import { type Invitation, type RunMemory, rendezvousPath, writeRendezvous } from './invitation.js';
import { endpointsFor, type Reach, removeSocketDirectory } from './network.js';
import { type HostStart, type RankProcess, startRanks } from './processes.js';
import type { RankCommand, RankExit, Remark } from './rank-commands.js';
import { RollCall } from './roll-call.js';
import { Hub } from './sockets.js';
import { timeoutsFromEnvironment } from './timeouts.js';

/** When a run ends at once, the time for srun's or mpirun's other copies to turn up and be told so. */
const LATECOMER_MS = 5000;
/** Ranks that share this machine's cores slow each other's start, so that even the first is late. */
const LOCAL_START_MS = 3000;

export interface ClusterPlan {
  ranks: number;
  /** Of each rank, where its command does not say. */
  threads: number;
  reach: Reach;
  /** Start the ranks; in a job, only the first. */
  commands: RankCommand[];
  /** Names the srun step or the mpirun job whose other copies bring their own ranks. */
  job?: string;
  /** What to check when a rank cannot start. */
  hints?: string[];
  remarks?: Remark[];
  /** With it, each host fits its ranks to its memory. */
  memory?: RunMemory;
}

/** With an output directory, ranks can find the run there and join it. */
export type StartContext = Partial<ClusterContext> & { onEvent?: (event: RunEvent) => void };

/** Resolves when the ranks are ready. If it rejects, nothing is left running. */
export async function startCluster(plan: ClusterPlan, context: StartContext): Promise<Cluster> {
  context.signal?.throwIfAborted();
  const cluster = new ZeromqCluster(plan, context);
  try {
    await cluster.start();
    return cluster;
  } catch (error) {
    await cluster.close();
    throw error;
  }
}

/** Resolves once the case has been read. Undefined if the run is not going to say. */
export async function memoryOfRun({ memoryNeed, signal }: StartContext): Promise<RunMemory | undefined> {
  return memoryNeed && { need: await untilAborted(memoryNeed, signal), coordinatorHost: hostname() };
}

class ZeromqCluster implements Cluster {
  private readonly timeouts = timeoutsFromEnvironment();
  private readonly hub: Hub;
  private readonly coordinator: Coordinator;
  private readonly rollCall: RollCall;
  private processes: RankProcess[] = [];
  /** Of the ranks that the run starts with. */
  private readonly threadsByRank: number[];
  private readonly hostsByRank = new Map<number, string>();
  private closing: Promise<void> | null = null;

  constructor(
    private readonly plan: ClusterPlan,
    private readonly context: StartContext,
  ) {
    this.hub = openHub(plan.reach);
    this.threadsByRank = plan.commands.flatMap(({ ranks, threads }) => Array<number>(ranks).fill(threads));
    const localRanks = plan.commands.filter((command) => !command.isRemote).length;
    const startMs = this.timeouts.startMs + LOCAL_START_MS * Math.max(0, localRanks - 1);
    this.rollCall = new RollCall(plan.ranks, startMs, (rank) => this.describe(rank), plan.hints ?? []);
    this.coordinator = new Coordinator(this.hub, {
      expectedRanks: plan.ranks,
      silenceMs: this.timeouts.silenceMs,
      isOnOneMachine: plan.reach === 'this_user',
      onArrival: (identity) => this.noteArrival(identity),
      onRefusal: (rank, reason) =>
        this.rollCall.awaits(rank) ? this.rollCall.fail(reason) : this.tell('warning', `refused a rank: ${reason}`),
      onWarning: (message) => this.tell('warning', message),
    });
  }

  readonly publish: Executor['publish'] = (update) => this.coordinator.publish(update);
  readonly run: Executor['run'] = (tasks, onResult, options) => this.coordinator.run(tasks, onResult, options);
  readonly delegate: Executor['delegate'] = (order, signal) => this.coordinator.delegate(order, signal);
  readonly takeUsage: Executor['takeUsage'] = () => this.coordinator.takeUsage();

  async start(): Promise<void> {
    const { plan, hub, timeouts } = this;
    const { outputDirectory, signal } = this.context;
    const job = plan.job ?? null;
    const contact = { version: VERSION, endpoints: hub.endpoints, keys: hub.rankKeys, timeouts };
    let invitation: Invitation = { ...contact, job, memory: plan.memory ?? null };
    for (const { type, message } of plan.remarks ?? []) this.tell(type, message);
    this.processes = startRanks(plan.commands, invitation, {
      onExit: (exit) => this.noteExit(exit),
      onHostStart: (start, command) => this.noteHostStart(start, command),
    });
    const canBeFound = outputDirectory !== undefined && writeRendezvous(outputDirectory, invitation);
    if (job !== null && !canBeFound) {
      throw new CobreError('io', `${outputDirectory} cannot keep the run's keys from other users`, [
        'choose an output directory on a file system with Unix permissions, or use cobre-launch',
      ]);
    }
    const amend = (change: Partial<Invitation>): void => {
      invitation = { ...invitation, ...change };
      if (canBeFound && !this.closing) writeRendezvous(outputDirectory, invitation);
    };
    // Only ranks that join later read it, and they can do without.
    if (!plan.memory)
      memoryOfRun(this.context)
        .then((memory) => memory && amend({ memory }))
        .catch(() => {});
    await untilAborted(this.rollCall.complete, signal);
    // From now on, a copy with this job's name is another job's, and would take the place of the rank with its number.
    if (job !== null) amend({ job: null });
  }

  distribution(): Distribution {
    const ranks = [...this.hostsByRank.keys()].sort((a, b) => a - b);
    const hostnames = [...new Set(ranks.map((rank) => this.hostsByRank.get(rank) as string))];
    return {
      backend: this.hostsByRank.size > 1 ? 'zeromq' : 'local',
      worldSize: this.hostsByRank.size,
      ranksParticipated: this.coordinator.participants.size,
      numNodes: hostnames.length,
      threadsPerRank: this.meanThreads(ranks),
      threadsPerRankHere: this.meanThreads(ranks.filter((rank) => this.hostsByRank.get(rank) === hostname())),
      hosts: hostnames.map((hostname) => ({
        hostname,
        ranks: ranks.filter((rank) => this.hostsByRank.get(rank) === hostname),
      })),
    };
  }

  private meanThreads(ranks: number[]): number {
    const threads = ranks.reduce((sum, rank) => sum + (this.threadsByRank[rank] ?? this.plan.threads), 0);
    return ranks.length > 0 ? Math.round(threads / ranks.length) : this.plan.threads;
  }

  close(): Promise<void> {
    this.closing ??= this.shutDown();
    return this.closing;
  }

  private async shutDown(): Promise<void> {
    const { outputDirectory } = this.context;
    this.coordinator.dismiss();
    if (this.plan.job !== undefined) {
      await Promise.race([this.rollCall.complete.catch(() => {}), sleep(LATECOMER_MS, null, { ref: false })]);
    }
    this.rollCall.abandon(new CobreError('internal', 'the cluster is closed'));
    await Promise.all(this.processes.map((child) => child.stop()));
    this.hub.close();
    removeSocketDirectory(this.hub.endpoints[0]);
    if (outputDirectory !== undefined) rmSync(rendezvousPath(outputDirectory), { force: true });
  }

  private noteArrival({ rank, host }: RankIdentity): void {
    const isBack = this.hostsByRank.has(rank);
    this.hostsByRank.set(rank, host);
    if (this.rollCall.awaits(rank)) this.rollCall.noteArrival(rank);
    else this.tell('notice', `rank ${rank} on ${host} ${isBack ? 'is back' : 'has joined'}`);
  }

  private noteHostStart({ ranks, threads, remarks }: HostStart, command: RankCommand): void {
    const firstRank = command.firstRank ?? 0;
    this.threadsByRank.fill(threads, firstRank, firstRank + ranks);
    for (let unused = ranks; unused < command.ranks; unused++) this.rollCall.excuse(firstRank + unused);
    for (const { type, message } of remarks) this.tell(type, message);
  }

  private noteExit(exit: RankExit): void {
    const { rank, place, cause } = exit;
    if (this.rollCall.awaits(rank)) {
      if (exit.wasKilled) this.tell('warning', `lost rank ${rank} on ${place} as it started: ${cause}`);
      this.rollCall.noteExit(exit);
    } else if (rank !== null) this.coordinator.giveUp(rank, cause ?? 'it ended');
  }

  private describe(rank: number): string {
    const child = this.processes.findLast(({ command }) => (command.firstRank ?? 0) <= rank);
    if (!child || rank >= (child.command.firstRank ?? 0) + child.command.ranks) return `copy ${rank}`;
    return child.complaint ? `${child.command.place} (${child.complaint})` : child.command.place;
  }

  /** Once the run is being stopped, the loss of its ranks is no news. */
  private tell(type: 'notice' | 'warning', message: string): void {
    if (!this.closing && !this.context.signal?.aborted) this.context.onEvent?.({ type, message });
  }
}

function openHub(reach: Reach): Hub {
  const endpoints = endpointsFor(reach);
  try {
    return new Hub(endpoints);
  } catch (error) {
    removeSocketDirectory(endpoints[0]);
    throw new CobreError('internal', `cannot listen at ${endpoints.join(' and ')}: ${messageOf(error)}`);
  }
}

function untilAborted<T>(promise: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const abort = (): void => reject(signal?.reason);
    signal?.addEventListener('abort', abort);
    promise.then(resolve, reject).finally(() => signal?.removeEventListener('abort', abort));
  });
}
