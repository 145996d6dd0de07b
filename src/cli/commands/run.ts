/** `cobre run`: a study on this machine, or this process's part in one that srun or mpirun started. */
import { existsSync } from 'node:fs';
import { hostname } from 'node:os';
import { roleFromEnvironment } from '../../cluster/environment.js';
import { CobreError } from '../../errors.js';
import { outputDirectoryOf } from '../../library/run-case.js';
import { messageLines } from '../messages.js';
import { type RunCommandOptions, runCommand } from '../run-command.js';
import { printErr } from '../terminal.js';

/** Returns the exit code. */
export async function run(options: Omit<RunCommandOptions, 'startCluster'>, threads?: number): Promise<number> {
  const role = roleFromEnvironment({ threads });
  if (role.kind === 'coordinator') return runCommand({ ...options, startCluster: role.startCluster });
  // With --output, a copy needs no sight of the case. Without, it would wait in vain for a file inside it.
  if (options.outputDirectory === undefined && !existsSync(options.caseDirectory)) {
    throw new CobreError('io', `there is no case directory at ${options.caseDirectory} on ${hostname()}`);
  }
  const warning = await role.serve(outputDirectoryOf(options.caseDirectory, options.outputDirectory));
  if (warning && !options.quiet) printErr(messageLines('warning', warning));
  return 0;
}
