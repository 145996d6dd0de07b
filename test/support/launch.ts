/** Running the built commands, and finding the processes that they start. */
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { ROOT } from './cases.js';

/** The words that run each command. */
export const COBRE = [process.execPath, join(ROOT, 'dist/src/cli/main.js')];
export const COBRE_LAUNCH = [process.execPath, join(ROOT, 'dist/launcher/main.js')];

/** Tests may themselves run inside a SLURM job, or in a shell that has settings of ours. */
export function cleanEnvironment() {
  const isForeign = (name) => /^(SLURM|OMPI|PMI|COBRE)/.test(name) || name === 'FORCE_COLOR';
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !isForeign(name)));
}

/** Waits for `condition` to give something truthy, and returns that. The limit only catches a hang. */
export async function until(condition, what = String(condition)) {
  for (const deadline = Date.now() + 120_000; Date.now() < deadline; await sleep(25)) {
    const value = await condition();
    if (value) return value;
  }
  throw new Error(`gave up waiting for ${what}`);
}

function readProc(pid, file) {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'latin1');
  } catch {
    return '';
  }
}

/** The live processes whose environment has this `NAME=value`, as `{ pid, title }`. Linux only. */
export function processesMarked(mark) {
  return readdirSync('/proc')
    .filter((entry) => /^\d+$/.test(entry) && readProc(entry, 'environ').split('\0').includes(mark))
    .map((pid) => ({ pid: Number(pid), title: readProc(pid, 'cmdline').replaceAll('\0', ' ').trim() }));
}

export function killMarked(mark) {
  for (const { pid } of processesMarked(mark)) {
    try {
      process.kill(pid, 'SIGKILL');
    } catch {
      // It ended meanwhile.
    }
  }
}

/**
 * Starts a command in a process group of its own: `start([...COBRE_LAUNCH, '-n', '2', directory], { env, cwd })`.
 * Whatever is left of it when the test ends is killed.
 */
export function start([program, ...args], { env = {}, cwd = undefined } = {}) {
  const id = randomUUID();
  const mark = `TEST_COMMAND=${id}`;
  const child = spawn(program, args, {
    cwd,
    env: { ...cleanEnvironment(), TEST_COMMAND: id, ...env },
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  onTestFinished(() => killMarked(mark));
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
    });
  }
  let hasEnded = false;
  const ended = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (code, signal) => {
      hasEnded = true;
      resolve({ code, signal, ...output });
    });
  });
  const processes = () => processesMarked(mark);

  function waitFor(condition, what) {
    return until(() => {
      const value = condition();
      if (!value && hasEnded) throw new Error(`the command ended before ${what}:\n${output.stderr}`);
      return value;
    }, what);
  }

  return {
    pid: child.pid,
    /** Resolves with `{ code, signal, stdout, stderr }`. */
    ended,
    /** The command and all that it started on this machine, as far as they still run. */
    processes,
    waitFor,
    printed: (pattern) => waitFor(() => pattern.exec(output.stderr), `printing ${pattern}`),
    /** Of `cobre-coordinator` or `cobre-rank 1`, once it runs. */
    pidOf: (title) => waitFor(() => processes().find((found) => found.title === title)?.pid, `starting ${title}`),
  };
}

/** Runs `cobre` to its end. */
export function cobre(args, options = {}) {
  return start([...COBRE, ...args], options).ended;
}

/** Runs `cobre-launch` to its end. */
export function cobreLaunch(args, options = {}) {
  return start([...COBRE_LAUNCH, ...args], options).ended;
}
