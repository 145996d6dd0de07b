/** What the coordinator and the ranks say to each other. One ZeroMQ message is a msgpack array of these. */
import { decode } from './codec.js';
import { FAILURE_KINDS, type Failure } from './failure.js';

/** An entry of the log of updates. Positions count from 1, and a rank's position is that of its last entry. */
export interface Entry {
  type: 'entry';
  position: number;
  /** The encoded update; null if a later one has made it needless. */
  update: Uint8Array | null;
  /** Asks the rank to report its position, which lets the sender go on. */
  isMilestone: boolean;
}

export interface Assignment {
  type: 'assignment';
  id: number;
  /** The position that the rank must have reached before it starts the task. */
  needs: number;
  /** Encoded, since only the thread that runs it has to read it. */
  task: Uint8Array;
}

export type ToRank =
  | Entry
  | Assignment
  | { type: 'welcome'; rank: number }
  /** The addresses to which the rank passes on every entry from now on. */
  | { type: 'relay'; inboxes: string[] }
  /** Another rank has the task now. */
  | { type: 'withdrawal'; id: number }
  | { type: 'ping' }
  /** The rank was given up for lost, and must introduce itself again. */
  | { type: 'reset' }
  | { type: 'dismissal' };

export interface Hello {
  type: 'hello';
  version: string;
  /** Null asks the coordinator for a number. */
  rank: number | null;
  host: string;
  threads: number;
  /** Where another rank can send it entries. */
  inbox: string;
  position: number;
}

export type TaskOutcome = { id: number; busyMs: number } & ({ result: unknown } | { failure: Failure });

export interface Report {
  type: 'report';
  outcomes: TaskOutcome[];
  /** Time that the thread spent on messages and updates since its last report. */
  communicationMs: number;
}

export type ToCoordinator =
  | Hello
  | Report
  | { type: 'pong'; position: number }
  | { type: 'milestone'; position: number }
  /** Confirms a `relay`. */
  | { type: 'relaying' }
  | { type: 'farewell'; cause: string };

type Check = (value: unknown) => boolean;
type Shapes<M extends { type: string }> = {
  [T in M['type']]: Record<Exclude<keyof Extract<M, { type: T }>, 'type'>, Check>;
};

const isIndex: Check = (value) => Number.isSafeInteger(value) && (value as number) >= 0;
const isDuration: Check = (value) => Number.isFinite(value) && (value as number) >= 0;
const isText: Check = (value) => typeof value === 'string';
const isEndpoint: Check = (value) => isText(value) && /^(tcp:\/\/[\w.:[\]]+:\d+|ipc:\/\/.+)$/.test(value as string);
const isBytes: Check = (value) => value instanceof Uint8Array;

function orNull(check: Check): Check {
  return (value) => value === null || check(value);
}

function listOf(check: Check): Check {
  return (value) => Array.isArray(value) && value.every(check);
}

function fits(value: unknown, shape: Record<string, Check>): boolean {
  if (typeof value !== 'object' || value === null) return false;
  for (const field in shape) if (!shape[field]((value as Record<string, unknown>)[field])) return false;
  return true;
}

const isFailureKind: Check = (value) => FAILURE_KINDS.some((kind) => kind === value);
const FAILURE = { kind: isFailureKind, message: isText, hints: listOf(isText), lpText: orNull(isText) };
const OUTCOME = { id: isIndex, busyMs: isDuration };

function isOutcome(value: unknown): boolean {
  if (!fits(value, OUTCOME)) return false;
  const outcome = value as TaskOutcome;
  return 'failure' in outcome ? fits(outcome.failure, FAILURE) : fits(outcome.result, {});
}

const TO_RANK: Shapes<ToRank> = {
  entry: { position: isIndex, update: orNull(isBytes), isMilestone: (value) => typeof value === 'boolean' },
  assignment: { id: isIndex, needs: isIndex, task: isBytes },
  welcome: { rank: isIndex },
  relay: { inboxes: listOf(isEndpoint) },
  withdrawal: { id: isIndex },
  ping: {},
  reset: {},
  dismissal: {},
};

const TO_COORDINATOR: Shapes<ToCoordinator> = {
  hello: {
    version: isText,
    rank: orNull(isIndex),
    host: isText,
    threads: (value) => isIndex(value) && value !== 0,
    inbox: isEndpoint,
    position: isIndex,
  },
  report: { outcomes: listOf(isOutcome), communicationMs: isDuration },
  pong: { position: isIndex },
  milestone: { position: isIndex },
  relaying: {},
  farewell: { cause: isText },
};

/** Malformed bytes hold no message. */
function read<M>(bytes: Uint8Array, shapes: Record<string, Record<string, Check>>): M[] {
  try {
    const messages = decode(bytes) as { type: string }[];
    const isSound = messages.every(
      (message) => Object.hasOwn(shapes, message.type) && fits(message, shapes[message.type]),
    );
    return isSound && Array.isArray(messages) ? (messages as M[]) : [];
  } catch {
    return [];
  }
}

export function readAtRank(bytes: Uint8Array): ToRank[] {
  return read(bytes, TO_RANK);
}

/** Another rank may send nothing but entries. */
export function readAtInbox(bytes: Uint8Array): Entry[] {
  return read(bytes, { entry: TO_RANK.entry });
}

export function readAtCoordinator(bytes: Uint8Array): ToCoordinator[] {
  return read(bytes, TO_COORDINATOR);
}
