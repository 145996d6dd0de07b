/** `cobre-launch --join`: more ranks for a job that is running. */
import { messageLines } from '../src/cli/messages.js';
import { exitCodeOf } from '../src/cli/signals.js';
import { printErr } from '../src/cli/terminal.js';
import { type Invitation, readRendezvous, rendezvousPath } from '../src/cluster/invitation.js';
import { findRoute, isTcp } from '../src/cluster/network.js';
import { type RankExit, RankProcess } from '../src/cluster/processes.js';
import { STOP_SIGNALS } from '../src/cluster/signals.js';
import type { ClusterPlan } from '../src/cluster/start.js';
import { CobreError } from '../src/errors.js';
import { VERSION } from '../src/version.js';

const OPEN_TO_OTHERS = 'a job on one machine takes ranks from others only if it was started with --interface';

/** Returns the exit code once the ranks have ended. A signal takes them out of the job, which goes on. */
export async function join(outputDirectory: string, { commands, threads }: ClusterPlan): Promise<number> {
  const invitation = await findJob(outputDirectory);
  if (!invitation.endpoints.some(isTcp) && commands.some((command) => command.isRemote)) {
    throw new CobreError('io', 'the job cannot be reached from other hosts', [OPEN_TO_OTHERS]);
  }
  let exitCode = 0;
  function noteExit({ place, cause }: RankExit): void {
    if (cause === null) return;
    printErr(messageLines('error', `a rank on ${place} has ended: ${cause}`));
    exitCode = 4;
  }
  const processes = commands.map((command) => new RankProcess(command, invitation, threads, noteExit));
  for (const signal of STOP_SIGNALS) {
    process.on(signal, () => {
      exitCode = exitCodeOf(signal);
      for (const child of processes) child.stop();
    });
  }
  await Promise.all(processes.map((child) => child.ended));
  return exitCode;
}

async function findJob(outputDirectory: string): Promise<Invitation> {
  const invitation = readRendezvous(outputDirectory);
  if (invitation === null) {
    throw new CobreError('io', `no job of yours is running in ${outputDirectory}`, [
      `--join takes the job's output directory, where it keeps ${rendezvousPath('')}`,
    ]);
  }
  const { version, endpoints, patience } = invitation;
  if (version !== VERSION) {
    throw new CobreError('internal', `the job runs version ${version} of the product, and this is ${VERSION}`);
  }
  if (typeof (await findRoute(endpoints, patience.silenceMs)) === 'object') return invitation;
  throw new CobreError('internal', `the job in ${outputDirectory} does not answer at ${endpoints.join(' or ')}`, [
    'it may have been killed',
    OPEN_TO_OTHERS,
  ]);
}
