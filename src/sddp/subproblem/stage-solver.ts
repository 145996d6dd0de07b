/** What is common to solving a stage under either approximation of its future cost: inputs in, a state out. */

import type { StageSolution } from '../../model/cells.js';
import { InputLayout } from '../../model/inputs.js';
import { type Program, variableValues } from '../../model/lp/program.js';
import { advance } from '../../model/state/motion.js';
import { stateSpace } from '../../model/state/state-space.js';
import type { Study } from '../../model/study.js';
import type { WarmStart } from '../../solver/warm-start.js';
import type { SolverContext, WorkingLp } from '../../solver/working-lp.js';
import type { Outcome } from '../../stochastic/uncertainty.js';
import type { StageLp, StateColumns } from './compiled-stage.js';
import type { NearbySolve } from './storage-guess.js';
import { stateDimension } from './support.js';

/** These concern cuts, and mean nothing to the inner approximation. */
export interface StartOptions {
  /** By default the pool's own. */
  start?: WarmStart | null;
  /** Without one, the storages are expected to stay as they are. */
  nearby?: NearbySolve | null;
  includeInactive?: boolean;
  /** As in `WorkingLp.load`, for this solve and those that go on from it. By default the full LP is solved. */
  relaxation?: number;
}

export abstract class StageSolver {
  /** The state that leaves the stage in the last solution. */
  readonly outgoing: Float64Array;
  protected readonly study: Study;
  protected readonly stage: number;
  protected readonly layout: InputLayout;
  readonly program: Program;
  protected readonly inputs: Float64Array;
  /** The coordinates of the state that the LP decides. */
  protected readonly decided: Int32Array;
  protected readonly stateColumns: StateColumns;
  protected abstract readonly lp: WorkingLp;
  protected incoming: Float64Array = new Float64Array(0);
  protected inflowM3s: Float64Array = new Float64Array(0);
  /** The fixed columns from this one on describe the future. */
  protected readonly firstFutureColumn: number;

  protected constructor(
    protected readonly context: SolverContext,
    study: Study,
    { stage, program, stateColumns, firstFutureColumn }: StageLp,
  ) {
    this.study = study;
    this.stage = stage;
    this.layout = new InputLayout(study);
    this.program = program;
    this.inputs = new Float64Array(program.inputCount);
    this.outgoing = new Float64Array(stateDimension(study));
    this.firstFutureColumn = firstFutureColumn;
    this.decided = stateSpace(study).decided;
    this.stateColumns = stateColumns;
  }

  /** Solves from a freshly loaded LP, and returns the optimum in $. Throws `Unsolved`. */
  abstract solveAfresh(node: number, state: Float64Array, outcome: Outcome, options?: StartOptions): number;

  /** Moves the last solution to the node's planned state, if it has one that is as good. Only cuts have a plan. */
  followPlan(): void {}

  protected setInputs(state: Float64Array, outcome: Outcome): void {
    this.incoming = state;
    this.inflowM3s = outcome.inflowM3s;
    advance(this.study, this.stage, state, outcome, this.outgoing);
    this.layout.write(this.inputs, state, outcome, this.outgoing);
  }

  protected optimise(addColumns?: () => boolean): number {
    const objective = this.lp.optimise(addColumns);
    const { columns } = this.lp;
    const { lower, upper } = this.program;
    const { columnOf, fixedValues } = this.stateColumns;
    // A state a rounding error outside its limits could leave the next stage with no solution.
    for (const coordinate of this.decided) {
      const column = columnOf[coordinate];
      this.outgoing[coordinate] =
        column < 0 ? fixedValues[coordinate] : Math.min(upper[column], Math.max(lower[column], columns[column]));
    }
    return objective;
  }

  /** The last optimum in two parts, in $. */
  costs(): { immediateCost: number; futureCost: number } {
    const { cost, inputCost, fixedColumnCount } = this.program;
    const { columns } = this.lp;
    let immediateCost = 0;
    for (let input = 0; input < inputCost.length; input++) immediateCost += inputCost[input] * this.inputs[input];
    for (let column = 0; column < columns.length; column++) {
      if (column < this.firstFutureColumn || column >= fixedColumnCount)
        immediateCost += cost[column] * columns[column];
    }
    return { immediateCost, futureCost: this.futureCost() };
  }

  /** d × θ in the last solution, in $. */
  protected abstract futureCost(): number;

  solution(): StageSolution {
    const columns = this.lp.columns.slice();
    for (const coordinate of this.decided) {
      const column = this.stateColumns.columnOf[coordinate];
      if (column >= 0) columns[column] = this.outgoing[coordinate];
    }
    const duals = this.lp.duals.slice(0, this.program.fixedRowCount);
    for (let row = 0; row < duals.length; row++) duals[row] *= this.context.costUnit;
    const values = variableValues(this.program, this.inputs, columns);
    return { values, duals, incomingState: this.incoming, ...this.costs() };
  }
}
