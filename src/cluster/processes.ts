/** The child processes that are ranks or that start them: given their order, watched, and ended. */
import { type ChildProcess, spawn } from 'node:child_process';
import { hostname } from 'node:os';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { confinement } from './address-space.js';
import type { Invitation, Order } from './invitation.js';

/** The program that a remote shell or srun runs, at the same path on every host. */
export const HOST_PROGRAM = fileURLToPath(new URL('./host-main.js', import.meta.url));
const RANK_PROGRAM = fileURLToPath(new URL('./rank/main.js', import.meta.url));
/** Every core has a solver thread, so collecting garbage in helper threads would only take turns from the solvers. */
const RANK_FLAGS = ['--single-threaded-gc'];

/** Time to leave by itself, after which a process is killed. A remote command first waits that long for its ranks. */
const LOCAL_GRACE_MS = 1000;
const REMOTE_GRACE_MS = 4000;
const KEPT_ERROR_LINES = 50;

export interface RankCommand {
  /** Where the ranks run, for messages. */
  place: string;
  firstRank: number | null;
  ranks: number;
  program: string;
  args: string[];
  env?: NodeJS.ProcessEnv;
  /** It runs HOST_PROGRAM, which reports the end of each rank as a line of JSON. */
  isRemote: boolean;
  /** Recognises a line in which the program itself reports the end of ranks. */
  readErrorLine?(line: string): RankExit[];
}

export interface RankExit {
  /** Null for a rank that joined late. */
  rank: number | null;
  place: string;
  /** Null for a rank that was dismissed. */
  cause: string | null;
  /** Something ended the rank from outside, which says nothing against its host. */
  wasKilled: boolean;
}

/** One command for each rank, on this machine. */
export function localCommands({ firstRank, ranks, threads }: Omit<Order, 'invitation'>): RankCommand[] {
  const { flags, env } = confinement(threads);
  return Array.from({ length: ranks }, (_, offset) => ({
    place: hostname(),
    firstRank: firstRank === null ? null : firstRank + offset,
    ranks: 1,
    program: process.execPath,
    args: [...flags, ...RANK_FLAGS, RANK_PROGRAM],
    env,
    isRemote: false,
  }));
}

export class RankProcess {
  readonly ended: Promise<void>;
  private readonly child: ChildProcess;
  private readonly errorLines: string[] = [];
  private readonly reported = new Set<number | null>();

  /** `onExit` is called at most once for each numbered rank, and never after `stop`. */
  constructor(
    readonly command: RankCommand,
    invitation: Invitation,
    threads: number,
    private onExit: (exit: RankExit) => void,
  ) {
    const { program, args, env, isRemote, firstRank, ranks } = command;
    // In a session of its own, ssh or srun does not get the terminal's Ctrl-C, and outlives the coordinator's saving.
    this.child = spawn(program, args, {
      env,
      detached: isRemote,
      stdio: ['pipe', isRemote ? 'pipe' : 'inherit', 'pipe'],
    });
    const { stdin, stdout, stderr } = this.child;
    const order: Order = { invitation, firstRank, ranks, threads };
    // A broken pipe means that the process has ended, which is reported below.
    stdin?.on('error', () => {}).write(`${JSON.stringify(order)}\n`);
    if (stdout) createInterface({ input: stdout }).on('line', (line) => this.readReport(line));
    if (stderr) createInterface({ input: stderr }).on('line', (line) => this.readErrorLine(line));
    this.child.on('error', (error) => this.reportTheRest(`cannot run ${program}: ${error.message}`, false));
    // A process that it left behind, such as ssh's control master, may hold the pipes open for good.
    this.child.on('exit', () => setTimeout(() => this.closePipes(), 200).unref());
    this.ended = new Promise((resolve) => {
      this.child.on('close', (code, signal) => {
        this.reportTheRest(this.explain(code, signal), signal !== null);
        resolve();
      });
    });
  }

  /** The line of its standard error that is most likely to say what went wrong. */
  get complaint(): string | null {
    const line = this.errorLines.find((candidate) => /error\b/i.test(candidate)) ?? this.errorLines.at(-1);
    return line?.replace(/^error: /, '') ?? null;
  }

  signal(signal: NodeJS.Signals): void {
    this.child.kill(signal);
  }

  async stop(): Promise<void> {
    this.onExit = () => {};
    this.child.stdin?.end();
    const { isRemote } = this.command;
    const graceMs = isRemote ? REMOTE_GRACE_MS : LOCAL_GRACE_MS;
    // On SIGTERM, srun cancels its step. On SIGKILL it cannot.
    const timers = [
      setTimeout(() => this.signal(isRemote ? 'SIGTERM' : 'SIGKILL'), graceMs),
      setTimeout(() => this.signal('SIGKILL'), 2 * graceMs),
    ];
    await this.ended;
    timers.forEach(clearTimeout);
  }

  private closePipes(): void {
    for (const pipe of this.child.stdio) pipe?.destroy();
  }

  private readReport(line: string): void {
    try {
      const { rankExit } = JSON.parse(line);
      if (rankExit) this.report({ place: this.command.place, ...rankExit });
    } catch {
      // A login script may print anything.
    }
  }

  private readErrorLine(line: string): void {
    if (line.trim() !== '') this.errorLines.push(line.trim().slice(0, 500));
    if (this.errorLines.length > KEPT_ERROR_LINES) this.errorLines.shift();
    for (const exit of this.command.readErrorLine?.(line) ?? []) this.report(exit);
  }

  private explain(code: number | null, signal: NodeJS.Signals | null): string | null {
    const { isRemote, program } = this.command;
    const { complaint } = this;
    if (code === 0 && !isRemote) return null;
    if (code === 4 && complaint) return complaint;
    const ending = signal ? `was killed by ${signal}` : `exited with code ${code}`;
    return `${isRemote ? program : 'it'} ${ending}${complaint ? ` (${complaint})` : ''}`;
  }

  private reportTheRest(cause: string | null, wasKilled: boolean): void {
    const { firstRank, ranks, place } = this.command;
    if (firstRank === null && this.reported.size > 0) return;
    for (let offset = 0; offset < ranks; offset++) {
      this.report({ rank: firstRank === null ? null : firstRank + offset, place, cause, wasKilled });
    }
  }

  private report(exit: RankExit): void {
    if (exit.rank !== null && this.reported.has(exit.rank)) return;
    this.reported.add(exit.rank);
    this.onExit(exit);
  }
}

/** Runs ranks for a coordinator in another process, until they have all ended. Stop signals are passed on to them. */
export async function superviseRanks(processes: RankProcess[], signals: readonly NodeJS.Signals[]): Promise<void> {
  for (const signal of signals) {
    process.on(signal, () => {
      for (const child of processes) child.signal(signal);
    });
  }
  await Promise.all(processes.map((child) => child.ended));
}
