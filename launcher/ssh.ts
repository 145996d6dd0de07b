/** Starting a host's ranks through one connection of a remote shell. */
import { basename } from 'node:path';
import { patienceFromEnvironment } from '../src/cluster/patience.js';
import { HOST_PROGRAM, type RankCommand } from '../src/cluster/processes.js';
import { joinWords } from './shell-words.js';

export interface Remote {
  /** The remote shell and its own arguments. */
  shell: string[];
  node: string;
}

/** Only the two paths reach the remote shell, quoted. All else, the keys above all, goes through standard input. */
export function sshCommand(destination: string, firstRank: number | null, ranks: number, remote: Remote): RankCommand {
  const [program, ...options] = remote.shell;
  const remoteLine = `exec ${joinWords([remote.node, HOST_PROGRAM])}`;
  const args = [...options, ...(basename(program) === 'ssh' ? sshOptions() : []), destination, remoteLine];
  return { place: destination, firstRank, ranks, program, args, isRemote: true };
}

/** They follow the user's, since ssh keeps the first value of an option. A terminal would echo the keys. */
function sshOptions(): string[] {
  const seconds = Math.ceil(Math.max(patienceFromEnvironment().silenceMs / 1000, 10));
  return ['-T', '-o', 'BatchMode=yes', '-o', `ConnectTimeout=${seconds}`, '--'];
}
