/**
 * Real training iterations in this thread, with the CPU time of each step.
 *
 * A step is one batch of tasks and all that follows until the next batch starts. So a backward step includes forming
 * its cuts and storing them in the pool. Each message is also encoded and decoded, as it would be between processes.
 */
import { decode, encode } from '../../src/cluster/codec.js';
import type { Study } from '../../src/model/study.js';
import { train } from '../../src/sddp/algorithm/train.js';
import type { Executor } from '../../src/sddp/execution/executor.js';
import { LocalExecutor } from '../../src/sddp/execution/local-executor.js';
import { publishPolicy } from '../../src/sddp/execution/publish.js';
import type { BackwardTask, ResultOf, Task } from '../../src/sddp/execution/tasks.js';
import type { Policy } from '../../src/sddp/policy.js';
import { addStats, emptyStats, type SolverStats } from '../../src/solver/stats.js';
import { clocks, cpuMs, threadMsSince, total } from '../figures.js';
import { watched } from '../watched-executor.js';
import { untilIteration } from './study.js';
import { iterationsFor, trainedPolicy } from './trained-policy.js';

export interface TimedTask<T extends Task = Task> {
  task: T;
  result: ResultOf<T>;
  cpuMs: number;
}

export interface Step<T extends Task = Task> {
  tasks: TimedTask<T>[];
  /** For a backward step, the size of the pool of the stage that it solved. */
  cuts: number;
  cpuMs: number;
  wallMs: number;
  /** The part of `cpuMs` after the last result: taking in the new cuts, as every rank must, and making the next tasks. */
  tailMs: number;
  /** The part of `cpuMs` that went into messages. */
  messageMs: number;
}

/** A step that makes cuts. */
export function isBackward(step: Step): step is Step<BackwardTask> {
  const { task } = step.tasks[0];
  return task.kind === 'backward' && task.cut !== null;
}

export function statsOf(steps: readonly Step[]): SolverStats {
  return steps.flatMap((step) => step.tasks).reduce((sum, { result }) => addStats(sum, result.stats), emptyStats());
}

export function cpuMsPerLp(steps: readonly Step[]): number {
  return total(steps, (step) => step.cpuMs) / statsOf(steps).solves;
}

export class TimedEngine {
  private constructor(
    private readonly study: Study,
    readonly policy: Policy,
    readonly executor: Executor,
  ) {}

  /** Warm, and ready for the iteration whose backward pass meets `cuts` cuts in a stage. */
  static async start(study: Study, cuts: number): Promise<TimedEngine> {
    const policy = await trainedPolicy(study, Math.max(0, iterationsFor(study, cuts) - 2));
    const engine = new TimedEngine(study, policy, await LocalExecutor.create());
    publishPolicy(engine.executor, study, policy);
    await engine.iterate();
    return engine;
  }

  /** Runs one more iteration. */
  async iterate(): Promise<Step[]> {
    const { study, policy } = this;
    const steps: Step[] = [];
    let step: Step | undefined;
    let taskBegan = clocks();
    const transmit = (message: unknown): void => {
      const began = cpuMs();
      decode(encode(message));
      if (step) step.messageMs += cpuMs() - began;
    };
    const endStep = (): void => {
      if (!step) return;
      steps.push({
        ...step,
        cpuMs: step.cpuMs + cpuMs(),
        tailMs: step.tailMs + cpuMs(),
        wallMs: step.wallMs + performance.now(),
      });
    };
    const executor = watched(this.executor, {
      beforeRun([first]) {
        endStep();
        const cuts = first.kind === 'backward' ? policy.pools[first.node].cuts.length : 0;
        taskBegan = clocks();
        step = {
          tasks: [],
          cuts,
          cpuMs: -taskBegan.cpuMs,
          wallMs: -performance.now(),
          tailMs: 0,
          messageMs: 0,
        };
      },
      onResult(task, result) {
        step?.tasks.push({ task, result, cpuMs: threadMsSince(taskBegan) });
        transmit([task, result]);
        taskBegan = clocks();
      },
      afterRun() {
        if (step) step.tailMs = -cpuMs();
      },
      onUpdate: transmit,
    });
    await train(untilIteration(study, policy.progress.completedIterations + 1), policy, executor);
    endStep();
    return steps;
  }
}
