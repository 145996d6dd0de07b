/** What `cobre run` is to do: run a study alone, or play its part in a job that srun or mpirun started. */
import { availableParallelism, hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { CobreError } from '../errors.js';
import type { Cluster } from '../run/cluster.js';
import { threadsThatFit } from './address-space.js';
import { type Invitation, readRendezvous, rendezvousPath } from './invitation.js';
import { type JobCopy, jobCopy, slurmCpusPerTask } from './job.js';
import { chosenReach, findRoute, type Reach } from './network.js';
import { patienceFromEnvironment } from './patience.js';
import { localCommands, RankProcess, superviseRanks } from './processes.js';
import { STOP_SIGNALS } from './signals.js';
import type { StartContext } from './start.js';

const POLL_MS = 100;

const JOB_HINTS = [
  'every copy must be given the same output directory, on a file system that all the hosts share',
  'every host must be able to connect to that of copy 0: COBRE_INTERFACE chooses the network',
];

export type Role =
  | { kind: 'coordinator'; startCluster(context: StartContext): Promise<Cluster> }
  /**
   * `serve` resolves when the rank has ended, with a warning if it was not dismissed. That is no failure of the copy,
   * for which mpirun would end the whole job.
   */
  | { kind: 'rank'; serve(outputDirectory: string): Promise<string | null> };

/** `threads` is what the user asked for, if anything. */
export function roleFromEnvironment(options: { threads?: number }): Role {
  const copy = jobCopy(process.env);
  const threads =
    options.threads ?? slurmCpusPerTask(process.env) ?? (copy ? 1 : Math.min(availableParallelism(), threadsThatFit()));
  if (copy && copy.rank > 0) return { kind: 'rank', serve: (directory) => serve(copy, threads, directory) };
  return { kind: 'coordinator', startCluster: (context) => coordinate(copy, threads, context) };
}

async function coordinate(copy: JobCopy | null, threads: number, context: StartContext): Promise<Cluster> {
  process.title = 'cobre-coordinator';
  const { startCluster } = await import('./start.js');
  const commands = localCommands({ firstRank: 0, ranks: 1, threads });
  const job = copy && { job: copy.job, hints: JOB_HINTS };
  const reach = chosenReach() ?? reachOf(copy);
  return startCluster({ ranks: copy?.size ?? 1, threads, reach, commands, ...job }, context);
}

/** The copies on one host may each have a temporary directory of their own, so they meet on loopback. */
function reachOf(copy: JobCopy | null): Reach {
  if (copy === null) return 'this_user';
  return copy.isOnOneHost ? 'loopback' : 'all_interfaces';
}

async function serve(copy: JobCopy, threads: number, outputDirectory: string): Promise<string | null> {
  process.title = 'cobre-host';
  const invitation = await awaitInvitation(copy, outputDirectory);
  const [command] = localCommands({ firstRank: copy.rank, ranks: 1, threads });
  let warning: string | null = null;
  const rank = new RankProcess(command, invitation, threads, ({ cause }) => {
    warning = cause && `rank ${copy.rank} on ${hostname()} has ended: ${cause}`;
  });
  await superviseRanks([rank], STOP_SIGNALS);
  return warning;
}

/** A file that an earlier job left names another job, or a coordinator that no longer listens. */
async function awaitInvitation(copy: JobCopy, outputDirectory: string): Promise<Invitation> {
  const { startMs, silenceMs } = patienceFromEnvironment();
  const deadlineMs = performance.now() + startMs;
  let obstacle = `no file ${rendezvousPath(outputDirectory)} from this job`;
  while (performance.now() < deadlineMs) {
    const invitation = readRendezvous(outputDirectory);
    if (invitation?.job === copy.job) {
      if (typeof (await findRoute(invitation.endpoints, silenceMs)) === 'object') return invitation;
      obstacle = `no answer from ${invitation.endpoints.join(' or ')}`;
    }
    await sleep(POLL_MS);
  }
  const message = `copy ${copy.rank} on ${hostname()} found no coordinator in ${startMs / 1000} s: ${obstacle}`;
  throw new CobreError('internal', message, JOB_HINTS);
}
