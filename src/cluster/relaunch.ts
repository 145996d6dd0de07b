/** Running a program in a child that stands in for this process: it gets its signals, and does not outlive it. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { CobreError } from '../errors.js';
import { confinement, needsConfinement } from './address-space.js';
import { exitCodeOf, STOP_SIGNALS } from './signals.js';

/** Set for the child alone: other programs that start ours with a channel may close it when they like. */
const STAND_IN = 'COBRE_STAND_IN';

/**
 * Under `ulimit -v`, runs this command again with the Node flags that it then needs, and returns its exit code.
 * Otherwise returns null at once.
 */
export async function relaunchIfConstrained(): Promise<number | null> {
  followParent();
  return needsConfinement() ? runStandIn('the program', process.argv.slice(1)) : null;
}

/** Returns the exit code of `node ...args`. Throws if it is killed. */
export async function runStandIn(name: string, args: string[]): Promise<number> {
  const { flags, env } = confinement(1);
  const child = spawn(process.execPath, [...flags, ...process.execArgv, ...args], {
    env: { ...env, [STAND_IN]: '1' },
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
  });
  for (const signal of STOP_SIGNALS) process.on(signal, () => child.kill(signal === 'SIGUSR1' ? 'SIGTERM' : signal));
  const [code, signal] = await once(child, 'exit');
  if (code !== null) return code;
  if (STOP_SIGNALS.includes(signal)) return exitCodeOf(signal);
  throw new CobreError('internal', `${name} was killed by ${signal}`, [
    'SIGKILL usually means that the machine or the job ran out of memory',
    'if the run had written a checkpoint, --resume goes on from there',
  ]);
}

/** A stand-in takes the death of its parent as it would a closed terminal. */
function followParent(): void {
  if (process.env[STAND_IN] === undefined) return;
  delete process.env[STAND_IN];
  const hangUp = (): boolean => process.kill(process.pid, 'SIGHUP');
  if (!process.connected) hangUp();
  process.once('disconnect', hangUp);
  process.channel?.unref();
}
