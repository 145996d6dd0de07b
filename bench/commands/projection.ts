/**
 * A projection of a whole study to a cluster, from task times and message sizes that are measured here.
 * docs/performance.md states the model and what it leaves out.
 */

import { readTable } from '../../src/case/curves/table.js';
import { duration } from '../../src/cli/format.js';
import { distancesIn } from '../../src/cluster/topology.js';
import type { Study } from '../../src/model/study.js';
import { startingOrder } from '../../src/sddp/execution/tasks.js';
import { maxIterations } from '../../src/sddp/plugins/stopping-rules.js';
import { range } from '../cases/dice.js';
import { type Interval, replayRank } from '../engine/replayed-rank.js';
import { firstStages, withPlainTraining } from '../engine/study.js';
import { cpuMsPerLp, isBackward, type Step, statsOf, TimedEngine } from '../engine/timed-engine.js';
import { median, megabytes, printTable, share, total } from '../figures.js';
import { timePools } from './pool.js';

export interface ProjectionOptions {
  /** The forward passes and the pool at which every stage is timed. */
  passes: number;
  cuts: number;
  /** The largest pool that is timed, on three stages. Undefined for the one with which the study ends; 0 for none. */
  largestPool: number | undefined;
  cores: number[];
  threadsPerRank: number;
  gigabitsPerSecond: number;
}

/** One way, between two processes of a cluster. */
const LATENCY_MS = 0.2;

/** One batch of the full study, with tasks as long as they are at the measured pool. */
interface Batch {
  taskMs: number[];
  hasCuts: boolean;
}

/** When the last core ends, if each task goes to the first core that is free. */
export function makespan(taskMs: readonly number[], cores: number): number {
  const busyUntil = new Array<number>(cores).fill(0);
  for (const ms of taskMs) busyUntil[busyUntil.indexOf(Math.min(...busyUntil))] += ms;
  return Math.max(...busyUntil);
}

/** The measured tasks stand in, each in its turn, for those of `scale` times as many forward passes. */
function atFullSize(step: Step, scale: number): Batch {
  const { tasks, cpuMs, tailMs } = step;
  const isForward = tasks[0].task.kind === 'forward';
  const count = isForward || isBackward(step) ? Math.round(scale * tasks.length) : tasks.length;
  const all = range(count).map((index) => tasks[index % tasks.length]);
  const aroundTaskMs = (cpuMs - tailMs - total(tasks, (task) => task.cpuMs)) / tasks.length;
  return {
    taskMs: startingOrder(all.map(({ task }) => task)).map((index) => all[index].cpuMs + aroundTaskMs),
    hasCuts: isForward || step.cuts > 0,
  };
}

/** A last loan is asked for, sent and returned. Then each rank receives all but its own share, in log₂ n turns. */
function networkMs({ sharedBytes }: Interval, ranks: number, gigabitsPerSecond: number): number {
  const bits = (8 * sharedBytes * (ranks - 1)) / ranks;
  return (ranks > 1 ? 3 + distancesIn(ranks).length : 0) * LATENCY_MS + bits / (1e6 * gigabitsPerSecond);
}

/** By size of pool, the time of an LP relative to that at `options.cuts`. */
async function measureGrowth(study: Study, options: ProjectionOptions, finalPool: number): Promise<[number, number][]> {
  if (options.largestPool === 0) return [[options.cuts, 1]];
  const largest = Math.max(options.largestPool ?? finalPool, options.cuts + options.passes);
  const sizes = [options.cuts, Math.round(Math.sqrt(options.cuts * largest)), largest];
  const bySize = await timePools(firstStages(study, 3), sizes, 3);
  return bySize.map((steps, index) => [sizes[index], cpuMsPerLp(steps) / cpuMsPerLp(bySize[0])]);
}

/** Linear between the measured pools, and along the last segment beyond them. */
function growthAt(growth: readonly [number, number][], cuts: number): number {
  if (growth.length === 1) return growth[0][1];
  const { value, slope } = readTable(growth, cuts);
  return value + Math.max(0, slope) * Math.max(0, cuts - growth[growth.length - 1][0]);
}

export async function project(study: Study, options: ProjectionOptions): Promise<void> {
  const { training, simulation } = study.config;
  const iterations = maxIterations(study.config);
  const sample = withPlainTraining(study, options.passes);
  const engine = await TimedEngine.start(sample, options.cuts);
  const steps = await engine.iterate();
  const ranksOn = (cores: number): number => Math.ceil(cores / options.threadsPerRank);
  const full = withPlainTraining(study, training.forward_passes);
  const intervalsOn = new Map<number, Interval[]>();
  for (const cores of new Set([1, ...options.cores])) {
    intervalsOn.set(cores, await replayRank(full, engine, steps, ranksOn(cores)));
  }
  const sumOn = (cores: number, ms: (interval: Interval) => number): number =>
    iterations * total(intervalsOn.get(cores) ?? [], ms);
  const growth = await measureGrowth(sample, options, iterations * training.forward_passes);
  const factors = range(iterations).map((done) => growthAt(growth, (done + 1) * training.forward_passes));
  const batches = steps.map((step) => atFullSize(step, training.forward_passes / options.passes));
  const scenarios = simulation.enabled ? simulation.num_scenarios : 0;
  const scenarioMs = range(scenarios).map((index) => batches[0].taskMs[index % training.forward_passes]);

  const backward = steps.filter(isBackward);
  const ofBackward = (intervalsOn.get(1) ?? []).filter((_, index) => isBackward(steps[index]));
  const stageBytes = median(ofBackward.map(({ sharedBytes }) => sharedBytes));
  console.log(`Measured on ${statsOf(steps).solves} LPs, with ${options.passes} forward passes`);
  printTable([
    [`CPU per backward LP at ${options.cuts} cuts`, `${cpuMsPerLp(backward).toFixed(2)} ms`],
    ...growth.slice(1).map(([cuts, factor]) => [`growth at ${cuts} cuts, on three stages`, factor.toFixed(2)]),
    [`new cuts of a stage, with ${training.forward_passes} passes`, megabytes(stageBytes)],
  ]);

  const partsOn = (cores: number): number[] => [
    total(batches, (batch) => makespan(batch.taskMs, cores) * (batch.hasCuts ? total(factors, Number) : iterations)),
    sumOn(cores, (interval) => interval.ms),
    sumOn(cores, (interval) => networkMs(interval, ranksOn(cores), options.gigabitsPerSecond)),
    makespan(scenarioMs, cores) * factors[iterations - 1],
  ];
  const aloneMs = total(partsOn(1), Number);
  const rows = options.cores.map((cores) => {
    const parts = partsOn(cores);
    const totalMs = total(parts, Number);
    return [cores, ...[...parts, totalMs].map((ms) => duration(ms / 1000)), share(aloneMs / cores, totalMs)];
  });
  console.log(`A PROJECTION, not a measurement: ${iterations} iterations, then ${scenarios} scenarios`);
  printTable([['cores', 'solving', 'between batches', 'network', 'simulation', 'total', 'efficiency'], ...rows]);
}
