/** A stage whose future cost is approximated from below, by the cuts of whichever of its nodes is being solved. */
import type { StageSolution } from '../../model/cells.js';
import { branchesOf, poolOf, probabilitiesOf } from '../../model/graph.js';
import { type Linear, minus, times } from '../../model/lp/linear.js';
import { columnOfDecision } from '../../model/lp/program.js';
import type { StageDraft } from '../../model/stage-draft.js';
import { pullBack } from '../../model/state/motion.js';
import type { Study } from '../../model/study.js';
import {
  contentsOf,
  including,
  includingCuts,
  keepingCuts,
  type LazyUse,
  type WarmStart,
} from '../../solver/warm-start.js';
import { type SolverContext, WorkingLp } from '../../solver/working-lp.js';
import type { Outcome } from '../../stochastic/uncertainty.js';
import type { Replica } from '../execution/replica.js';
import { addRiskMeasure } from '../plugins/risk.js';
import { DOLLARS_PER_CUT_UNIT } from '../policy.js';
import { compileLp, type OuterLp } from './compiled-stage.js';
import { CutRows } from './cut-rows.js';
import { PlanRows } from './joint/plan-rows.js';
import { StageSolver, type StartOptions } from './stage-solver.js';
import { type NearbySolve, StorageGuess } from './storage-guess.js';

/** How many θ's of its own a node has for its branches: none, except under the multi-cut formulation. */
export function openingThetaCount(study: Study, node: number): number {
  return study.config.training.cut_formulation === 'multi' ? branchesOf(study, node).length : 0;
}

/** Adds θ, in cost units, and under the multi-cut formulation the θ of each branch of `node`, if one is given. */
export function addThetas(
  { study, lp, stage }: StageDraft,
  node: number | null,
  floorDollars: number,
  costUnit: number,
): { theta: Linear; openingThetas: Linear[] } {
  const bounds = { lower: floorDollars / costUnit };
  const theta = lp.decide('future cost', bounds);
  lp.minimise(times(stage.discountFactor * costUnit, theta));
  if (node === null) return { theta, openingThetas: [] };
  const openingThetas = Array.from({ length: openingThetaCount(study, node) }, (_, branch) =>
    lp.decide(`future cost of opening ${branch}`, bounds),
  );
  if (openingThetas.length > 0) {
    const risk = addRiskMeasure(lp, stage.riskMeasure, probabilitiesOf(study, node), openingThetas);
    lp.require('future cost', minus(theta, risk), { atLeast: 0 });
  }
  return { theta, openingThetas };
}

export function compileOuter(draft: StageDraft, node: number | null, floorDollars: number, costUnit: number): OuterLp {
  const { theta, openingThetas } = addThetas(draft, node, floorDollars, costUnit);
  const lp = compileLp(draft, theta);
  return { ...lp, openingThetaColumns: openingThetas.map((decision) => columnOfDecision(lp.program, decision)) };
}

export class OuterSolver extends StageSolver {
  protected readonly lp: WorkingLp;
  private readonly cuts: CutRows;
  private readonly planRows: PlanRows;
  /** While the solution is the planned one: the duals of the LP without the plan's rows, which price it too. */
  private ownDuals: Float64Array | null = null;
  private readonly thetaColumn: number;
  private readonly guess: StorageGuess;
  private readonly guessedState: Float64Array;
  private readonly inputSlopes: Float64Array;
  /** By state coordinate, in thousands of $: the slopes of the future cost, and of the optimum. */
  private readonly outgoingSlopes: Float64Array;
  private readonly incomingSlopes: Float64Array;

  /** @param node The first that it will solve. */
  constructor(
    context: SolverContext,
    compiled: OuterLp,
    private node: number,
    private readonly replica: Replica,
  ) {
    super(context, replica.study, compiled);
    this.thetaColumn = compiled.firstFutureColumn;
    const columns = { theta: this.thetaColumn, openingThetas: compiled.openingThetaColumns, ...this.stateColumns };
    this.cuts = new CutRows(replica.pools[poolOf(this.study.system, node)], columns, context.costUnit, context.stats);
    const futureColumnCount = this.program.fixedColumnCount - this.thetaColumn;
    const moneyColumns = Array.from({ length: futureColumnCount }, (_, index) => this.thetaColumn + index);
    const decidedColumns = this.decided.map((coordinate) => columns.columnOf[coordinate]);
    this.planRows = new PlanRows(this.cuts, this.thetaColumn, decidedColumns, context.costUnit);
    this.lp = new WorkingLp(context, this.program, this.planRows, moneyColumns);
    this.guess = new StorageGuess(this.study.system, this.stage);
    this.guessedState = new Float64Array(this.outgoing.length);
    this.inputSlopes = new Float64Array(this.inputs.length);
    this.outgoingSlopes = new Float64Array(this.outgoing.length);
    this.incomingSlopes = new Float64Array(this.outgoing.length);
  }

  solveAfresh(node: number, state: Float64Array, outcome: Outcome, options: StartOptions = {}): number {
    const pool = this.replica.pools[poolOf(this.study.system, node)];
    const { nearby, includeInactive = false } = options;
    const start = options.start ?? pool.basis;
    this.node = node;
    this.planRows.plan = this.ownDuals = null;
    this.setInputs(state, outcome);
    this.cuts.setTrialState(pool, this.outgoing, includeInactive);
    this.cuts.setInflow(this.outgoing);
    const likelyCuts = this.likelyCuts(nearby ?? { storageHm3: state, inflowM3s: outcome.inflowM3s }, outcome);
    const usable = start && keepingCuts(start, (cut) => this.cuts.isInUse(cut));
    this.lp.load(this.inputs, usable && includingCuts(usable, likelyCuts), options.relaxation);
    return this.optimise();
  }

  /** Solves for another outcome at the same node and state, from the last basis. */
  solveNext(outcome: Outcome): number {
    const nearby = { storageHm3: this.outgoing, inflowM3s: this.inflowM3s };
    this.setInputs(this.incoming, outcome);
    this.cuts.setInflow(this.outgoing);
    this.lp.update(this.inputs, this.likelyCuts(nearby, outcome));
    return this.optimise();
  }

  override followPlan(): void {
    const plan = this.replica.plan[this.node];
    if (plan?.state.length !== this.decided.length) return;
    const [optimum, start, { duals }] = [this.lp.solutionCost(), this.warmStart(), this.solution()];
    this.planRows.plan = plan;
    this.optimise();
    if (this.lp.solutionCost() <= optimum + DOLLARS_PER_CUT_UNIT * plan.tolerance) {
      this.ownDuals = duals;
      return;
    }
    this.planRows.plan = null;
    this.lp.load(this.inputs, start);
    this.optimise();
  }

  override solution(): StageSolution {
    const solution = super.solution();
    return { ...solution, duals: this.ownDuals ?? solution.duals };
  }

  /** A cut that is found missing only after a solve changes every water value, and costs most of a second solve. */
  private likelyCuts(nearby: NearbySolve, { inflowM3s }: Outcome): number[] {
    this.guessedState.set(this.incoming);
    this.guessedState.set(this.guess.from(nearby, inflowM3s));
    return this.cuts.highestAt(this.guessedState);
  }

  warmStart(): WarmStart {
    return this.lp.warmStart();
  }

  /** The last basis, with the rows and columns that the node's solves often needed in training. */
  likelyStart(): WarmStart {
    const { basis } = this.replica.pools[poolOf(this.study.system, this.node)];
    return basis && this.lp.fits(basis) ? including(this.warmStart(), contentsOf(basis)) : this.warmStart();
  }

  lazyUse(): LazyUse {
    return this.lp.lazyUse();
  }

  /** The cuts that carry more than `tolerance` of the future cost. */
  bindingCuts(tolerance: number): number[] {
    const binding: number[] = [];
    this.lp.forEachCutDual((cut, dual) => {
      if (this.cuts.weightOf(cut, dual) > tolerance) binding.push(cut);
    });
    return binding;
  }

  /** ∂ optimum / ∂ incoming state, in thousands of $. The array is reused. */
  slopes(): Float64Array {
    const { inputSlopes, outgoingSlopes, incomingSlopes, layout } = this;
    this.lp.inputSlopes(inputSlopes);
    for (let input = 0; input < inputSlopes.length; input++) inputSlopes[input] /= DOLLARS_PER_CUT_UNIT;
    outgoingSlopes.fill(0);
    this.lp.forEachCutDual((cut, dual) =>
      this.cuts.addMemorySlopes(cut, this.cuts.weightOf(cut, dual), outgoingSlopes),
    );

    incomingSlopes.fill(0);
    for (const coordinate of this.decided) incomingSlopes[coordinate] = inputSlopes[layout.state + coordinate];
    const perInflow = inputSlopes.subarray(layout.inflow, layout.inflow + this.inflowM3s.length);
    pullBack(this.study, this.node, perInflow, outgoingSlopes, incomingSlopes);
    return incomingSlopes;
  }

  protected futureCost(): number {
    return this.program.cost[this.thetaColumn] * this.lp.columns[this.thetaColumn];
  }
}
