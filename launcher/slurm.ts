/** Starting ranks inside a SLURM allocation, as one step of srun. */
import { countIn, isInSlurmStep } from '../src/cluster/job.js';
import { HOST_PROGRAM, type RankCommand, type RankExit } from '../src/cluster/processes.js';

export interface Allocation {
  /** As SLURM abbreviates it: `node[01-04]`. */
  nodeList: string;
  nodes: number;
  /** Null if the job asked for no number of tasks. */
  tasks: number | null;
  cpusPerTask: number | null;
  cpusByNode: number[];
}

/** Null outside an allocation. */
export function readAllocation(environment: NodeJS.ProcessEnv): Allocation | null {
  const nodeList = environment.SLURM_JOB_NODELIST ?? environment.SLURM_NODELIST;
  // A login to one of the job's nodes has its id too, but no list of nodes.
  if (!environment.SLURM_JOB_ID || !nodeList) return null;
  const nodes = countIn(environment.SLURM_JOB_NUM_NODES) ?? 1;
  const tasksPerNode = countIn(environment.SLURM_NTASKS_PER_NODE);
  return {
    nodeList,
    nodes,
    tasks: countIn(environment.SLURM_NTASKS) ?? (tasksPerNode ? nodes * tasksPerNode : null),
    cpusPerTask: countIn(environment.SLURM_CPUS_PER_TASK) ?? null,
    cpusByNode: expandCounts(environment.SLURM_JOB_CPUS_PER_NODE ?? ''),
  };
}

/** `8(x2),4` is 8, 8, 4. */
function expandCounts(text: string): number[] {
  return [...text.matchAll(/(\d+)(?:\(x(\d+)\))?/g)].flatMap(([, count, times]) =>
    Array<number>(Number(times ?? 1)).fill(Number(count)),
  );
}

/** The job's tasks, or else as many ranks as its CPUs hold. */
export function slotsOf({ tasks, cpusPerTask, cpusByNode }: Allocation, threads: number): number {
  const fitting = cpusByNode.reduce((sum, cpus) => sum + Math.floor(cpus / (cpusPerTask ?? threads)), 0);
  return tasks ?? Math.max(1, fitting);
}

export function srunCommand(
  allocation: Allocation,
  step: { firstRank: number | null; ranks: number; threads: number; node: string },
  environment: NodeJS.ProcessEnv,
): RankCommand {
  const { firstRank, ranks, threads, node } = step;
  const args = [
    `--ntasks=${ranks}`,
    ...(ranks < allocation.nodes ? [`--nodes=${ranks}`] : []),
    // Since SLURM 22.05, srun does not take this from the job.
    `--cpus-per-task=${cpusForEach(allocation, ranks, threads)}`,
    // The step must outlast the loss of a task or of a node, whatever the site's defaults are.
    '--kill-on-bad-exit=0',
    '--wait=0',
    '--no-kill',
    '--mpi=none',
    '--input=all',
    '--export=ALL',
    ...(isInSlurmStep(environment) || firstRank === null ? ['--overlap'] : []),
    ...(ranks > slotsOf(allocation, threads) ? ['--overcommit'] : []),
    node,
    HOST_PROGRAM,
    '--slurm-task',
  ];
  const readErrorLine = (line: string): RankExit[] => (firstRank === null ? [] : failedTasks(line));
  return { place: allocation.nodeList, firstRank, ranks, program: 'srun', args, isRemote: true, readErrorLine };
}

/** A CPU for each thread, as far as the allocation has them. */
function cpusForEach({ cpusPerTask, cpusByNode }: Allocation, ranks: number, threads: number): number {
  const ranksThatFit = cpusByNode.reduce((sum, cpus) => sum + Math.floor(cpus / threads), 0);
  return cpusPerTask ?? (ranksThatFit >= ranks ? threads : 1);
}

/** From a line such as `srun: error: node2: tasks 2-3,6: Exited with exit code 2`. */
export function failedTasks(line: string): RankExit[] {
  const match = /^srun: error: (\S+): tasks? ([\d,-]+): (.+)$/.exec(line);
  if (!match) return [];
  const [, place, ranges, ending] = match;
  const wasKilled = !ending.startsWith('Exited');
  const cause = `srun says: ${ending}${ending.endsWith('code 2') ? ', as it does when Node is not found' : ''}`;
  return ranges.split(',').flatMap((range) => {
    const [first, last = first] = range.split('-').map(Number);
    return Array.from({ length: last - first + 1 }, (_, offset) => ({ rank: first + offset, place, cause, wasKilled }));
  });
}
