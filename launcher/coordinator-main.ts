/** The coordinator process of `cobre-launch`, which gives it one argument: a CoordinatorOrder as JSON. */
import { runProgram } from '../src/cli/program.js';
import { type RunCommandOptions, runCommand } from '../src/cli/run-command.js';
import { startCluster } from '../src/cluster/start.js';
import { planOf, type Request } from './plan.js';

export interface CoordinatorOrder {
  request: Request;
  run: Omit<RunCommandOptions, 'startCluster'>;
}

await runProgram(() => {
  const { request, run }: CoordinatorOrder = JSON.parse(process.argv[2]);
  process.title = 'cobre-coordinator';
  return runCommand({ ...run, startCluster: (context) => startCluster(planOf(request), context) });
});
