import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { bitsOf, holdAt, injecting, referenceBits, smallCase, workingRanks } from '../cluster/support/study.js';
import { ROOT, readJson } from '../support/cases.js';
import { until } from '../support/launch.js';
import { Lab } from './support/lab.js';
import { startSlurm } from './support/services.js';

const lab = new Lab();

beforeAll(async () => {
  await lab.open();
  await startSlurm(lab);
});
afterAll(() => lab.close());

const THREE_NODES = ['--nodes=3', '--ntasks-per-node=1', '--cpus-per-task=2'];
const example = (name) => join(ROOT, 'examples', 'slurm', `${name}.sbatch`);

function sbatch(args, env = {}) {
  const id = lab.run('head', ['sbatch', '--parsable', ...args], env).trim();
  const logFile = join(lab.directory, `slurm-${id}.out`);
  const log = () => (existsSync(logFile) ? readFileSync(logFile, 'utf8') : '');
  const field = (name) => new RegExp(`\\b${name}=(\\S+)`).exec(lab.run('head', ['scontrol', 'show', 'job', id]))[1];
  const ended = () => until(() => /COMPLETED|FAILED|CANCELLED/.exec(field('JobState'))?.[0], `the end of job ${id}`);
  return { id, log, field, ended };
}

async function expectSameBits(job, directory) {
  expect(await job.ended(), job.log()).toBe('COMPLETED');
  expect(lab.productProcesses()).toEqual([]);
  expect(job.log().match(/Training complete/g)).toHaveLength(1);
  expect(bitsOf(join(directory, 'output'))).toEqual(await referenceBits());
}

const distributionOf = (directory) => readJson(directory, 'output/training/metadata.json').distribution;

describe('under SLURM, a run has the bits of a local one', () => {
  it('with the script for one node', async () => {
    const directory = smallCase();
    await expectSameBits(sbatch(['--cpus-per-task=3', example('one-node'), directory]), directory);
    expect(distributionOf(directory)).toMatchObject({ world_size: 1, threads_per_rank: 3 });
  });

  it('with the script for many nodes, whose step outlives a rank', async () => {
    const directory = smallCase();
    const faults = injecting({ kill: { rank: 1, task: { kind: 'backward', iteration: 3 }, action: 'SIGKILL' } });
    const job = sbatch([...THREE_NODES, example('many-nodes'), directory], faults.env);
    await expectSameBits(job, directory);
    expect(distributionOf(directory)).toMatchObject({ world_size: 3, num_nodes: 3, threads_per_rank: 2 });
    expect(job.log().match(/lost rank \d on \w+/g)).toEqual(['lost rank 1 on node2']);
  });

  it('with the script that saves on a signal, requeues and resumes', async () => {
    const directory = smallCase();
    const faults = injecting({ hold: holdAt(4) });
    const job = sbatch([...THREE_NODES, '--cpus-per-task=1', example('requeue'), directory], faults.env);
    await faults.struck('hold');
    lab.run('head', ['scancel', '--batch', '--signal=USR1', job.id]);
    await expectSameBits(job, directory);
    expect(job.field('Restarts')).toBe('1');
    expect(job.log()).toMatch(/Training stopped after .*3 iterations/);
  });

  it('with `srun cobre run`, which saves when SLURM signals every task, and resumes', async () => {
    const directory = smallCase();
    const faults = injecting({ hold: holdAt(4) });
    const command = ['--nodes=3', '--ntasks=4', `--wrap=srun --kill-on-bad-exit=0 cobre run --resume ${directory}`];
    const signalled = sbatch(command, faults.env);
    await faults.struck('hold');
    lab.run('head', ['scancel', '--signal=TERM', `${signalled.id}.0`]);
    await signalled.ended();
    expect(signalled.field('ExitCode'), signalled.log()).toMatch(/^143:|:15$/);
    expect(readJson(directory, 'output/policy/metadata.json').completed_iterations).toBe(3);

    await expectSameBits(sbatch(command), directory);
    expect(workingRanks(directory, 4)).toEqual([0, 1, 2, 3]);
    expect(distributionOf(directory)).toMatchObject({ world_size: 4, num_nodes: 3 });
  });

  it('with `mpirun cobre run` inside the allocation', async () => {
    const directory = smallCase();
    const command = `--wrap=mpirun --allow-run-as-root --bind-to none cobre run ${directory}`;
    await expectSameBits(sbatch(['--nodes=2', '--ntasks=3', command]), directory);
    expect(distributionOf(directory)).toMatchObject({ world_size: 3, num_nodes: 2 });
  });
});

describe('under SLURM', () => {
  it('a cancelled job saves, and leaves no process', async () => {
    const directory = smallCase();
    const faults = injecting({ hold: holdAt(3) });
    const job = sbatch([...THREE_NODES, '--cpus-per-task=1', example('many-nodes'), directory], faults.env);
    await faults.struck('hold');
    lab.run('head', ['scancel', job.id]);
    await until(() => lab.productProcesses().length === 0);
    expect(readJson(directory, 'output/policy/metadata.json').completed_iterations, job.log()).toBe(2);
  });

  it('a node without Node is named', async () => {
    const job = sbatch([...THREE_NODES, example('many-nodes'), '--remote-node', '/no/such/node', smallCase()]);
    await job.ended();
    expect(job.log()).toMatch(/error: rank \d could not start on node\d: .*Node is not found/);
    expect(job.field('ExitCode')).toBe('4:0');
  });
});
