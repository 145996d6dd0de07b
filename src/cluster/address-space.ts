/**
 * Starting under `ulimit -v`. Node reserves 10 GB of addresses for each WebAssembly instance, to catch stray accesses
 * for free. Flags that a running process cannot give itself turn that off, at a cost in speed, so they are used only
 * under a limit.
 */
import { readFileSync } from 'node:fs';

const NO_TRAP_HANDLER = '--disable-wasm-trap-handler';
const WASM_PAGE_BYTES = 2 ** 16;
const MAX_WASM_PAGES = 2 ** 16;
/** What Node reserves before it runs anything: code ranges, stacks and libraries. */
const NODE_BYTES = 2 ** 30;

/** Null without a limit. Only Linux enforces one. */
export function addressSpaceBytes(): number | null {
  try {
    const limit = /^Max address space +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'));
    return limit && Number(limit[1]);
  } catch {
    return null;
  }
}

/** Whether this process must be started again, as `confinement` says, before it uses WebAssembly. */
export function needsConfinement(): boolean {
  return !process.execArgv.includes(NO_TRAP_HANDLER) && addressSpaceBytes() !== null;
}

/** The Node flags and the environment for a child that uses WebAssembly in this many threads. */
export function confinement(threads: number): { flags: string[]; env: NodeJS.ProcessEnv } {
  const limit = addressSpaceBytes();
  if (limit === null) return { flags: [], env: process.env };
  // An instance reserves all that it may grow to. A thread has up to three (solver, kernels, codec), and together
  // they get half of what is left, so that the other half remains for cuts and heaps.
  const instanceBytes = Math.max((limit - NODE_BYTES) / (2 * 3 * threads), 2 ** 27);
  const pages = Math.min(Math.floor(instanceBytes / WASM_PAGE_BYTES), MAX_WASM_PAGES);
  return {
    flags: [NO_TRAP_HANDLER, `--wasm-max-mem-pages=${pages}`],
    // glibc reserves 64 MB for each thread's arena.
    env: { MALLOC_ARENA_MAX: '2', ...process.env },
  };
}
