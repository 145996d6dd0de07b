/** Runs tasks in one thread, on one HiGHS instance. */

import { openingCount, poolOf } from '../../model/graph.js';
import { singlePass, trainingPass } from '../../model/horizon.js';
import { stateSpace } from '../../model/state/state-space.js';
import type { Study } from '../../model/study.js';
import { costUnit } from '../../solver/cost-unit.js';
import { Highs, RefusedByHighs } from '../../solver/highs.js';
import { NORMAL_OPTIONS, Unsolved } from '../../solver/retry.js';
import { addStats, emptyStats, type SolverStats } from '../../solver/stats.js';
import { contentsOf, including } from '../../solver/warm-start.js';
import type { SolverContext } from '../../solver/working-lp.js';
import type { Outcome } from '../../stochastic/uncertainty.js';
import { DOLLARS_PER_CUT_UNIT } from '../policy.js';
import type { TableEncoder } from '../records.js';
import type { ShareStages } from '../subproblem/compiled-stage.js';
import { findFronts } from '../subproblem/fronts.js';
import { JointSolver } from '../subproblem/joint/joint-solver.js';
import { openingThetaCount } from '../subproblem/outer-solver.js';
import { scalingOf } from '../subproblem/scaling-report.js';
import { SolverCache } from '../subproblem/solver-cache.js';
import type { StartOptions } from '../subproblem/stage-solver.js';
import type { NodeSolution } from '../visit.js';
import { type Attempt, explainFailure } from './lp-failure.js';
import { type OutcomeSource, outcomeAt, sampleNodes } from './outcomes.js';
import type { ThreadUpdate } from './rank-store.js';
import { Replica } from './replica.js';
import { ScenarioRunner } from './scenario-runner.js';
import type {
  Answer,
  BackwardTask,
  ForwardTask,
  InnerTask,
  JointTask,
  ResultOf,
  SimulationTask,
  Task,
} from './tasks.js';

export interface RunnerOptions {
  /** Among the threads of the rank. */
  thread: number;
  /** Called when the first scenario's tables are ready. */
  loadEncoder: (study: Study) => Promise<TableEncoder>;
  /** Without it, the thread builds every stage that it needs. */
  shareStages?: ShareStages;
}

export class TaskRunner {
  private runner: StudyRunner | undefined;

  private constructor(
    private highs: Highs,
    private readonly options: RunnerOptions,
  ) {}

  static async create(options: RunnerOptions): Promise<TaskRunner> {
    return new TaskRunner(await startHighs(), options);
  }

  apply(update: ThreadUpdate): void {
    if (update.kind !== 'study') this.current().replica.apply(update);
    else
      this.runner = new StudyRunner(
        new Replica(update.study, update.supports, this.options.thread),
        this.highs,
        this.options,
      );
  }

  /** One at a time. Throws `LpError` for an LP that cannot be solved. */
  async run<T extends Task>(task: T): Promise<ResultOf<T>> {
    const runner = this.current();
    try {
      return await runner.run(task);
    } catch (error) {
      const aborted = error instanceof WebAssembly.RuntimeError;
      if (aborted) {
        this.highs = await startHighs();
        runner.context.highs = this.highs;
      }
      const failed = aborted || error instanceof Unsolved || error instanceof RefusedByHighs;
      throw failed && runner.attempt ? await explainFailure(runner.replica.study, task, runner.attempt, error) : error;
    }
  }

  private current(): StudyRunner {
    if (!this.runner) throw new Error('the study has not been published');
    return this.runner;
  }
}

async function startHighs(): Promise<Highs> {
  const highs = await Highs.create();
  highs.setOptions(NORMAL_OPTIONS);
  return highs;
}

/** The tasks of one study. */
class StudyRunner {
  readonly context: SolverContext;
  attempt: Attempt | undefined;
  private readonly solvers: SolverCache;
  private scenarios: ScenarioRunner | undefined;

  constructor(
    readonly replica: Replica,
    highs: Highs,
    private readonly options: RunnerOptions,
  ) {
    const { config, system } = replica.study;
    this.context = { highs, retryLimits: config.training.solver, costUnit: costUnit(system), stats: emptyStats() };
    this.solvers = new SolverCache(this.context, replica, options.shareStages);
  }

  async run<T extends Task>(task: T): Promise<ResultOf<T>> {
    this.takeStats();
    const answer = (await this.answer(task)) as Answer<T>;
    const steps = 'steps' in answer ? answer.steps : [];
    return { ...answer, stats: steps.reduce((total, step) => addStats(total, step.stats), this.takeStats()) };
  }

  private answer(task: Task): Answer<Task> | Promise<Answer<Task>> {
    switch (task.kind) {
      case 'forward':
        return this.forward(task);
      case 'node':
        return { steps: [this.visit(task.node, task.state, 0, { includeInactive: task.includeInactive })] };
      case 'backward':
        return this.backward(task);
      case 'joint':
        return this.joint(task);
      case 'inner':
        return this.inner(task);
      case 'simulation':
        return this.simulation(task);
      case 'scaling':
        return { scaling: scalingOf(this.solvers.outer(task.node).program, this.context.costUnit) };
      case 'domination': {
        const groups = task.list === 'cuts' ? 1 : openingThetaCount(this.replica.study, task.pool);
        return { fronts: findFronts(this.replica.pools[task.pool][task.list], groups, task) };
      }
    }
  }

  private forward({ trajectory, relaxation }: ForwardTask): Answer<ForwardTask> {
    const { study } = this.replica;
    const pass = trajectory.phase === 'training' ? trainingPass(study.system) : singlePass(study.system);
    let state = stateSpace(study).initial;
    const steps = sampleNodes(study, trajectory, pass).map((node, step) => {
      const solution = this.visit(node, state, { trajectory, step }, { relaxation });
      state = solution.state;
      return solution;
    });
    return { steps };
  }

  private visit(node: number, incoming: Float64Array, source: OutcomeSource, options: StartOptions): NodeSolution {
    const solver = this.solvers.outer(node);
    const outcome = this.draw(node, incoming, source);
    solver.solveAfresh(node, incoming, outcome, options);
    const basis = solver.warmStart();
    solver.followPlan();
    const state = solver.outgoing.slice();
    return { node, ...solver.costs(), inflowM3s: outcome.inflowM3s, state, basis, stats: this.takeStats() };
  }

  /**
   * A trial state that no pass has visited may break a hard limit. The tangents at the visited state are valid
   * everywhere, so their heights at the trial state then stand in for its optima.
   */
  private backward(task: BackwardTask): Answer<BackwardTask> {
    const { state, visitedState, cut } = task;
    if (!visitedState || !cut) return this.solveOpenings(task);
    try {
      return this.solveOpenings(task);
    } catch (error) {
      if (!(error instanceof Unsolved)) throw error;
    }
    const answer = this.solveOpenings({ ...task, state: visitedState });
    const { coordinates } = this.replica.pools[cut.pool].support;
    answer.slopes.forEach((slope, index) => {
      const coordinate = coordinates[index % coordinates.length];
      const rise = slope * (state[coordinate] - visitedState[coordinate]);
      answer.objectives[Math.floor(index / coordinates.length)] += DOLLARS_PER_CUT_UNIT * rise;
    });
    return answer;
  }

  private solveOpenings({ node, state, basis, nearby, openings, relaxation, cut }: BackwardTask): Answer<BackwardTask> {
    const { config, system } = this.replica.study;
    const solver = this.solvers.outer(node);
    const coordinates = cut ? this.replica.pools[cut.pool].support.coordinates : new Int32Array(0);
    const objectives = new Float64Array(openings.length);
    const slopes = new Float64Array(openings.length * coordinates.length);
    const binding: number[] = [];
    const likely = this.replica.pools[poolOf(system, node)].basis;
    const start = basis && likely ? including(basis, contentsOf(likely)) : basis;
    openings.forEach((opening, index) => {
      const outcome = this.draw(node, state, opening);
      objectives[index] =
        index === 0
          ? solver.solveAfresh(node, state, outcome, { start, nearby, relaxation, includeInactive: !cut })
          : solver.solveNext(outcome);
      if (!cut) return;
      const all = solver.slopes();
      for (let position = 0; position < coordinates.length; position++) {
        slopes[index * coordinates.length + position] = all[coordinates[position]];
      }
      binding.push(...solver.bindingCuts(config.training.cut_selection.cut_activity_tolerance));
    });
    return { objectives, slopes, binding: Int32Array.from(binding), used: solver.lazyUse() };
  }

  private joint({ weights }: JointTask): Answer<JointTask> {
    this.attempt = undefined;
    try {
      return { solution: new JointSolver(this.context, this.replica, weights).solve() };
    } catch (error) {
      if (error instanceof Unsolved || error instanceof RefusedByHighs) return { solution: null };
      throw error;
    }
  }

  private inner({ node, states }: InnerTask): Answer<InnerTask> {
    const solver = this.solvers.inner(node);
    const objectives = states.map((state) =>
      new Float64Array(openingCount(this.replica.study, node)).map((_, opening) => {
        const outcome = this.draw(node, state, opening);
        return opening === 0 ? solver.solveAfresh(node, state, outcome) : solver.solveNext(outcome);
      }),
    );
    return { objectives };
  }

  private simulation({ scenario }: SimulationTask): Promise<Answer<SimulationTask>> {
    this.scenarios ??= new ScenarioRunner(this.replica.study, this.solvers, {
      draw: (node, state, source) => this.draw(node, state, source),
      dropStats: () => this.takeStats(),
      loadEncoder: this.options.loadEncoder,
    });
    return this.scenarios.run(scenario);
  }

  /** The outcome to solve for next, which is remembered in case the solve fails. */
  private draw(node: number, state: Float64Array, source: OutcomeSource): Outcome {
    const outcome = outcomeAt(this.replica.study, node, source, state);
    this.attempt = { node, state, outcome, source };
    return outcome;
  }

  /** The counters since the last call. The solvers hold on to the context's own object, so that one is reset. */
  private takeStats(): SolverStats {
    const taken = { ...this.context.stats };
    Object.assign(this.context.stats, emptyStats());
    return taken;
  }
}
