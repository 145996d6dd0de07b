/** What is made of a stage's draft to solve it. It holds no function and never changes, so threads can share it. */
import { constantValue, type Linear } from '../../model/lp/linear.js';
import { columnOfDecision, compile, type Program } from '../../model/lp/program.js';
import type { StageDraft } from '../../model/stage-draft.js';
import type { TablePlans } from '../../model/stage-tables.js';

/** By coordinate, for those that the LP decides: the column of what leaves the stage, or −1 and its fixed value. */
export interface StateColumns {
  columnOf: Int32Array;
  fixedValues: Float64Array;
}

export interface StageLp {
  stage: number;
  program: Program;
  stateColumns: StateColumns;
  /** The fixed columns from this one on describe the future. */
  firstFutureColumn: number;
}

/** Its first future column is θ. */
export interface OuterLp extends StageLp {
  openingThetaColumns: number[];
}

export interface CompiledStage {
  lp: OuterLp;
  /** Null if no simulation will write tables from this LP. */
  tables: TablePlans | null;
}

export type StageSource = (stage: number) => CompiledStage;

/** Makes of `build`, for a study of `count` stages, a source that may give what another thread has built. */
export type ShareStages = (count: number, build: StageSource) => StageSource;

/** @param firstFutureDecision The first decision that was added to the stage for its future cost. */
export function compileLp(draft: StageDraft, firstFutureDecision: Linear): StageLp {
  const program = compile(draft.lp);
  return {
    stage: draft.index,
    program,
    stateColumns: {
      columnOf: new Int32Array(draft.outgoing.map((amount) => columnOfDecision(program, amount))),
      fixedValues: new Float64Array(draft.outgoing.map((amount) => constantValue(amount) ?? NaN)),
    },
    firstFutureColumn: columnOfDecision(program, firstFutureDecision),
  };
}
