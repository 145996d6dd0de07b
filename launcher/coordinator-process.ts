/** The coordinator as the launcher's child: it gets the launcher's signals, and stops if the launcher dies. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { exitCodeOf } from '../src/cli/signals.js';
import { confinement } from '../src/cluster/address-space.js';
import { STOP_SIGNALS } from '../src/cluster/signals.js';
import { CobreError } from '../src/errors.js';
import type { CoordinatorOrder } from './coordinator-main.js';

const PROGRAM = fileURLToPath(new URL('./coordinator-main.js', import.meta.url));

/** Returns its exit code. Throws if it is killed. */
export async function runCoordinator(order: CoordinatorOrder): Promise<number> {
  const { flags, env } = confinement(1);
  const child = spawn(process.execPath, [...flags, ...process.execArgv, PROGRAM, JSON.stringify(order)], {
    env,
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
  });
  for (const signal of STOP_SIGNALS) process.on(signal, () => child.kill(signal === 'SIGUSR1' ? 'SIGTERM' : signal));
  const [code, signal] = await once(child, 'exit');
  if (code !== null) return code;
  if (STOP_SIGNALS.some((stop) => stop === signal)) return exitCodeOf(signal);
  throw new CobreError('internal', `the coordinator was killed by ${signal}`, [
    'SIGKILL usually means that the machine or the job ran out of memory',
    'if the run had written a checkpoint, --resume goes on from there',
  ]);
}
