/** Under `ulimit -v`, WebAssembly needs Node flags that a running process cannot give itself, so it starts again. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { confinement } from '../cluster/address-space.js';
import { STOP_SIGNALS } from '../cluster/signals.js';
import { exitCodeOf } from './signals.js';

/** Runs the same command line in a child that has the flags, and returns its exit code. */
export async function restartConfined(): Promise<number> {
  const { flags, env } = confinement(1);
  const child = spawn(process.execPath, [...flags, ...process.execArgv, ...process.argv.slice(1)], {
    env,
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
  });
  for (const signal of STOP_SIGNALS) process.on(signal, () => child.kill(signal));
  const [code, signal] = await once(child, 'exit');
  return code ?? exitCodeOf(signal);
}

/** In that child: a parent that was killed passes no signal on, so the closing of its channel counts as a hang-up. */
export function stopWithParent(): void {
  process.once('disconnect', () => process.kill(process.pid, 'SIGHUP'));
  process.channel?.unref();
}
