/** `cobre run`: a study on this machine, or this process's part in one that srun or mpirun started. */
import { roleFromEnvironment } from '../../cluster/environment.js';
import { outputDirectoryOf } from '../../library/run-case.js';
import { messageLines } from '../messages.js';
import { type RunCommandOptions, runCommand } from '../run-command.js';
import { printErr } from '../terminal.js';

/** Returns the exit code. */
export async function run(options: Omit<RunCommandOptions, 'startCluster'>, threads?: number): Promise<number> {
  const role = roleFromEnvironment({ threads });
  if (role.kind === 'coordinator') return runCommand({ ...options, startCluster: role.startCluster });
  const warning = await role.serve(outputDirectoryOf(options.caseDirectory, options.outputDirectory));
  if (warning && !options.quiet) printErr(messageLines('warning', warning));
  return 0;
}
