/** A whole tree of openings as one LP, with nested risk measures. Its optimum is what training must converge to. */
import type { RiskMeasure } from '../../src/case/case.js';
import type { Study } from '../../src/model/study.js';
import { openingOutcome } from '../../src/stochastic/outcomes.js';
import { type Expression, evaluate, minus, type Operand, Program, sum, times } from './program.js';
import { solveProgram } from './solve.js';
import { addStage, outgoingMemory } from './stage.js';

/** The measure of equally likely costs, with CVaR as the minimization of Rockafellar and Uryasev (2000). */
function addRisk(program: Program, measure: RiskMeasure, costs: readonly Expression[]): Expression {
  const mean = times(1 / costs.length, sum(costs));
  if (measure.kind === 'expectation') return mean;
  const quantile = program.money();
  const excesses = costs.map((cost) => {
    const excess = program.money(0);
    program.atLeast(excess, minus(cost, quantile));
    return excess;
  });
  const tailMean = sum([quantile, times(1 / (measure.alpha * costs.length), sum(excesses))]);
  return sum([times(1 - measure.lambda, mean), times(measure.lambda, tailMean)]);
}

/** Adds every opening of `stage` and all that follows them. Only the lags and accumulators of `state` are read. */
function addSubtree(
  program: Program,
  study: Study,
  stage: number,
  state: Float64Array,
  incoming: readonly Operand[],
): Expression {
  const { stages, hydros } = study.system;
  const costs = Array.from({ length: study.uncertainty.stages[stage].openingCount }, (_, opening) => {
    const situation = { study, stage, state, outcome: openingOutcome(study.uncertainty, stage, opening, state) };
    const { ledger, outgoing } = addStage(program, situation, incoming);
    if (stage === stages.length - 1) return ledger.immediateCost;
    const memory = outgoingMemory(situation, [...state], [...situation.outcome.inflowM3s]);
    const nextState = Float64Array.from([...hydros.map(() => 0), ...memory.map((slot) => evaluate(slot, []))]);
    const future = addSubtree(program, study, stage + 1, nextState, outgoing);
    return sum([ledger.immediateCost, times(stages[stage].discountFactor, future)]);
  });
  return addRisk(program, stages[Math.max(0, stage - 1)].riskMeasure, costs);
}

/**
 * The risk-adjusted cost, in $ of `stage`, of entering it in `state` and acting optimally to the end of a finite
 * horizon. By default, the optimum of the study. Infinity if no plan is feasible.
 */
export function trueCost(study: Study, stage = 0, state = study.uncertainty.initialState): number {
  if (study.system.cycle !== null) throw new Error('a cyclic study has no extensive form');
  const program = new Program();
  return solveProgram(program, addSubtree(program, study, stage, state, [...state])).optimum;
}
