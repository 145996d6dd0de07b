/**
 * Brings every rank the updates that it has not made itself, above all the study and the starting policy. The ranks
 * form a tree under the coordinator and pass entries down it, so
 * that no process sends an entry more than FAN_OUT times, however many ranks there are. What a rank has missed, by
 * joining late or through a relay that died, it gets from the coordinator.
 */
import type { Update } from '../../sddp/execution/updates.js';
import type { ToRank } from '../messages.js';
import { LogReader, UpdateLog } from './update-log.js';

/** Up to four ranks get an update in the same message as the tasks that need it, and 84 within three hops. */
export const FAN_OUT = 4;
/** One heartbeat without progress may only mean that an entry is on its way. */
const STALLED_HEARTBEATS = 2;
/** After this many repairs, the link from a rank's relay is taken to be blocked. */
const MAX_REPAIRS = 3;

interface Receiver {
  rank: number;
  inbox: string;
  /** As last reported. */
  position: number;
  /** Reads what the rank has missed. */
  catchUp: LogReader | null;
  /** Null under the coordinator, and outside the tree. */
  relay: Receiver | null;
  relayedInboxes: string[];
  /** Changes of its children that the rank has yet to confirm. */
  unconfirmedChanges: number;
  stalledHeartbeats: number;
  repairs: number;
}

export interface BroadcastPorts {
  send(rank: number, message: ToRank): void;
  /** The rank has been sent all that the others have, and can be given tasks. */
  onCaughtUp(rank: number): void;
  onBlockedLink(from: number, to: number): void;
}

export class Broadcast {
  private readonly log: UpdateLog;
  private readonly head: LogReader;
  private readonly receivers = new Map<number, Receiver>();
  /** In heap order: the children of slot s start at FAN_OUT × (s + 1). */
  private readonly tree: Receiver[] = [];
  private hasTreeChanged = false;

  constructor(
    private readonly ports: BroadcastPorts,
    isOnOneMachine = false,
  ) {
    this.log = new UpdateLog(isOnOneMachine);
    this.head = new LogReader(this.log, 0);
  }

  get published(): number {
    return this.log.length;
  }

  publish(update: Update): void {
    this.log.append(update);
  }

  /** Logs updates that `ranks` have made, having had all before them. The other ranks must catch up. */
  record(updates: Update[], ranks: number[]): void {
    for (const update of updates) this.log.append(update);
    this.head.position = this.log.length;
    for (const receiver of this.receivers.values()) {
      if (ranks.includes(receiver.rank))
        Object.assign(receiver, { position: this.log.length, catchUp: null, stalledHeartbeats: 0 });
      else receiver.catchUp ??= new LogReader(this.log, receiver.position);
    }
  }

  add(rank: number, inbox: string, position: number): void {
    const catchUp = new LogReader(this.log, position);
    const relaying = { relay: null, relayedInboxes: [], unconfirmedChanges: 0, stalledHeartbeats: 0, repairs: 0 };
    this.receivers.set(rank, { rank, inbox, position, catchUp, ...relaying });
  }

  /** The last rank of the tree takes the vacant place, so that few links change. */
  remove(rank: number): void {
    this.receivers.delete(rank);
    const slot = this.tree.findIndex((receiver) => receiver.rank === rank);
    if (slot < 0) return;
    this.tree.copyWithin(slot, -1);
    this.tree.pop();
    this.hasTreeChanged = true;
  }

  noteRelaying(rank: number): void {
    const receiver = this.receivers.get(rank);
    if (receiver) receiver.unconfirmedChanges--;
  }

  notePosition(rank: number, position: number): void {
    const receiver = this.receivers.get(rank);
    if (!receiver || position <= receiver.position) return;
    receiver.position = position;
    receiver.stalledHeartbeats = 0;
  }

  /** Finds gaps. Only the highest in a branch is repaired, since that rank passes the entries on. */
  noteHeartbeat(rank: number, position: number): void {
    this.notePosition(rank, position);
    const receiver = this.receivers.get(rank);
    if (!receiver || receiver.catchUp) return;
    const upstream = isRelayed(receiver) ? receiver.relay : this.head;
    if (receiver.position >= upstream.position || receiver.stalledHeartbeats++ < STALLED_HEARTBEATS) return;
    receiver.stalledHeartbeats = 0;
    receiver.catchUp = new LogReader(this.log, position);
    if (receiver.relay && ++receiver.repairs === MAX_REPAIRS) this.ports.onBlockedLink(receiver.relay.rank, rank);
  }

  /** Sends what the windows allow. */
  pump(): void {
    for (const receiver of this.receivers.values()) if (receiver.catchUp) this.pumpCatchUp(receiver, receiver.catchUp);
    if (this.hasTreeChanged && this.log.length > 0) this.link();
    if (this.head.position === this.log.length || this.tree.length === 0) return;
    // An entry could overtake the news of a relay's children, which comes by another way, and they would miss it.
    if (this.tree.some((receiver) => receiver.unconfirmedChanges > 0)) return;
    const slowest = Math.min(...this.tree.map((receiver) => receiver.position));
    const entries = this.head.read(this.log.length, slowest);
    for (const receiver of this.tree) {
      if (!isRelayed(receiver)) for (const entry of entries) this.ports.send(receiver.rank, entry);
    }
  }

  private pumpCatchUp(receiver: Receiver, reader: LogReader): void {
    for (const entry of reader.read(this.head.position, receiver.position)) this.ports.send(receiver.rank, entry);
    if (reader.position < this.head.position) return;
    receiver.catchUp = null;
    if (this.tree.includes(receiver)) return;
    this.tree.push(receiver);
    this.hasTreeChanged = true;
    this.ports.onCaughtUp(receiver.rank);
  }

  /** Tells each rank whose children have changed. */
  private link(): void {
    this.hasTreeChanged = false;
    // Neighbours by number tend to share a host.
    if (this.head.position === 0) this.tree.sort((a, b) => a.rank - b.rank);
    this.tree.forEach((receiver, slot) => {
      const relay = slot < FAN_OUT ? null : this.tree[Math.floor(slot / FAN_OUT) - 1];
      if (relay !== receiver.relay) Object.assign(receiver, { relay, repairs: 0 });
      const inboxes = this.tree.slice(FAN_OUT * (slot + 1), FAN_OUT * (slot + 2)).map((child) => child.inbox);
      if (inboxes.join() === receiver.relayedInboxes.join()) return;
      receiver.relayedInboxes = inboxes;
      receiver.unconfirmedChanges++;
      this.ports.send(receiver.rank, { type: 'relay', inboxes });
    });
  }
}

function isRelayed(receiver: Receiver): receiver is Receiver & { relay: Receiver } {
  return receiver.relay !== null && receiver.repairs < MAX_REPAIRS;
}
