/**
 * One stage, written term by term from the model's equations, with nothing eliminated or merged.
 *
 * The engine solves a reformulated LP. This one shares no code with it, so that each checks the other: keep it that
 * way, and prefer the obvious form to the fast one.
 */
import { Ledger, type Situation } from './ledger.js';
import { addPowerSystem } from './power.js';
import { minus, type Operand, type Program, sum, times } from './program.js';
import { addWaterSystem } from './water.js';

export interface StageBlock {
  ledger: Ledger;
  outgoing: Operand[];
  /** By hydro, then by block if the stage is chronological. */
  waterRows: number[][];
  /** By block, then bus. */
  busRows: number[][];
}

function addGenericConstraints(ledger: Ledger): void {
  for (const { terms, sense, penalty, stages } of ledger.system.constraints) {
    for (const { block, bound } of stages[ledger.stage]) {
      const slack = (): Operand => (penalty === null ? 0 : ledger.priced(ledger.blockHours[block] * penalty));
      const value = sum(
        terms.map((term) => times(term.coefficient, ledger.get(term.variable, term.entity, term.block ?? block))),
      );
      if (sense === '<=') ledger.program.atMost(minus(value, slack()), bound);
      else if (sense === '>=') ledger.program.atLeast(sum([value, slack()]), bound);
      else ledger.program.equal(sum([value, minus(slack(), slack())]), bound);
    }
  }
}

/** The lags and accumulators that leave a stage, given the whole incoming state and each hydro's inflow. */
export function outgoingMemory(
  { study, stage }: Situation,
  incoming: readonly Operand[],
  inflows: readonly Operand[],
): Operand[] {
  return study.uncertainty.stages[stage].transition.flatMap((rule) =>
    inflows.map((inflow, h) => {
      const carried = rule.terms.map(({ slot, weight }) => times(weight, incoming[(slot + 1) * inflows.length + h]));
      return sum(rule.inflowWeight === 0 ? carried : [times(rule.inflowWeight, inflow), ...carried]);
    }),
  );
}

/** Adds everything but the future cost. `incoming` has a variable or a number for each coordinate of the state. */
export function addStage(program: Program, situation: Situation, incoming: readonly Operand[]): StageBlock {
  const ledger = new Ledger(program, situation);
  const waterRows = addWaterSystem(ledger, incoming);
  const busRows = addPowerSystem(ledger);
  addGenericConstraints(ledger);
  const storages = ledger.system.hydros.map((_, h) => ledger.get('hydro_storage', h));
  const inflows = ledger.system.hydros.map((_, h) => ledger.get('hydro_inflow', h));
  return { ledger, outgoing: [...storages, ...outgoingMemory(situation, incoming, inflows)], waterRows, busRows };
}
