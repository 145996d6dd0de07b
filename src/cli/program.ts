/** What `cobre` and `cobre-launch` do around their work: streams that fail, stray errors, a restart, and the exit code. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { confinement, needsConfinement } from '../cluster/address-space.js';
import { restrainCompiler } from '../cluster/compiler-flags.js';
import { outliveTerminal, STOP_SIGNALS } from '../cluster/signals.js';
import { CobreError } from '../errors.js';
import { reportError } from './messages.js';
import { exitCodeOf } from './signals.js';

/** Runs a program to its end. The process then exits by itself, so that nothing written to a pipe is cut short. */
export async function runProgram(main: () => Promise<number>): Promise<void> {
  // A study must outlive the reader of its log, and `cobre report | head` is no failure.
  process.stderr.on('error', () => {});
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') return;
    process.exitCode = reportError(new CobreError('io', `cannot write to standard output: ${error.message}`));
  });
  process.on('uncaughtException', (error) => process.exit(reportError(error)));
  outliveTerminal();
  restrainCompiler();
  stopWithParent();

  const code = await (needsConfinement() ? restartConfined() : main()).catch((error) => reportError(error));
  process.exitCode ||= code;
}

export type Ending = { code: number; signal: null } | { code: null; signal: NodeJS.Signals };

/**
 * Under `ulimit -v`, WebAssembly needs Node flags that a running process cannot give itself, but can give a child. This
 * runs a Node program with them, if they are needed. It shares this process's streams and stop signals.
 */
export async function runConfined(args: string[]): Promise<Ending> {
  const { flags, env } = confinement(1);
  const child = spawn(process.execPath, [...flags, ...process.execArgv, ...args], {
    env,
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
  });
  // A Node that is still starting would open its inspector on SIGUSR1.
  for (const signal of STOP_SIGNALS) process.on(signal, () => child.kill(signal === 'SIGUSR1' ? 'SIGTERM' : signal));
  const [code, signal] = await once(child, 'exit');
  return { code, signal };
}

/** Runs this process's own command line again, and returns the exit code. */
async function restartConfined(): Promise<number> {
  const ending = await runConfined(process.argv.slice(1));
  return ending.signal === null ? ending.code : exitCodeOf(ending.signal);
}

/** In such a child: a parent that was killed passes no signal on, so the closing of its channel counts as SIGTERM. */
function stopWithParent(): void {
  const stop = (): void => void process.kill(process.pid, 'SIGTERM');
  if (process.connected === false) stop();
  process.once('disconnect', stop);
  process.channel?.unref();
}
