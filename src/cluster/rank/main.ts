/** The rank program, whatever starts it. It gets its order on standard input, and ends when that closes. */
import { writeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { delayCompiler, restrainCompiler } from '../compiler-flags.js';
import { messageOf } from '../failure.js';
import { type Order, receiveOrder } from '../invitation.js';
import { findRoute, isTcp, removeSocketDirectory } from '../network.js';
import { outliveTerminal, STOP_SIGNALS } from '../signals.js';
import type { Connection } from './connection.js';
import { ThreadPool } from './thread-pool.js';

/** Ctrl-C and batch systems signal every process. The coordinator gets this long to dismiss the rank in good order. */
const SIGNAL_GRACE_MS = 5000;
/** Together, well within the time that a rank gets to leave by itself. */
const HANG_UP_CHECKS = 20;
const HANG_UP_CHECK_MS = 25;

// Building the LPs leaves much garbage, and by default V8 lets a heap grow to four times what is alive in it.
setFlagsFromString('--heap-growing-percent=20');
restrainCompiler();
delayCompiler();

let connection: Connection | null = null;

/** `cause` is null for an ordinary end. */
function leave(cause: string | null): never {
  connection?.close(cause);
  try {
    if (cause !== null) writeSync(2, `error: ${cause}\n`);
  } catch {
    // The process that would have read it is gone.
  }
  process.exit(cause === null ? 0 : 4);
}

/** A coordinator that was killed could not remove its sockets. As it dies, they may outlast its pipes by a moment. */
async function hangUp(order: Order | null): Promise<void> {
  const endpoint = order?.invitation.endpoints.find((candidate) => !isTcp(candidate));
  for (let attempt = 0; endpoint && attempt < HANG_UP_CHECKS; attempt++) {
    if ((await findRoute([endpoint], 100)) === 'refused') {
      removeSocketDirectory(endpoint);
      break;
    }
    await sleep(HANG_UP_CHECK_MS);
  }
  leave(null);
}

outliveTerminal();
for (const signal of STOP_SIGNALS) process.on(signal, () => setTimeout(leave, SIGNAL_GRACE_MS, `it got ${signal}`));
process.on('uncaughtException', (error) => leave(messageOf(error)));

const { invitation, firstRank: number, threads } = await receiveOrder(hangUp);
// The threads take longest to start, so the rest is loaded meanwhile.
const pool = new ThreadPool(threads, { onCrash: leave });
const program = await import('./connection.js');
process.title = program.titleOf(number);
connection = new program.Connection(invitation, number, pool);
await connection.serve();
leave(null);
