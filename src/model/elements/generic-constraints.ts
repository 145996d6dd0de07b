/** The case's own linear constraints. Added after every element whose quantities they can name. */
import { productOf } from '../../case/algebra/formulas.js';
import { VARIABLES } from '../../case/algebra/variables.js';
import type { ConstraintRow, GenericConstraint } from '../../case/case.js';
import type { TableRow } from '../cells.js';
import type { Limits } from '../lp/builder.js';
import { type Linear, minus, sum, sumOf, times, ZERO } from '../lp/linear.js';
import type { StageDraft } from '../stage-draft.js';

/** A slack's coefficient shrinks with its row, and must stay well above the 1e-9 at which HiGHS drops one. */
const SMALLEST_SCALE = 1 / 65_536;

export function addGenericConstraints(draft: StageDraft): void {
  const rows = draft.system.constraints.flatMap((constraint) =>
    constraint.rows[draft.index].map((row) => addRow(draft, constraint, row)),
  );
  draft.tables['violations/generic'] = () => rows;
}

function addRow(draft: StageDraft, constraint: GenericConstraint, row: ConstraintRow): TableRow {
  const { block, lower, upper } = row;
  const keys = { block_id: block ?? NaN, constraint_id: constraint.id };
  if (row.activeWhen === false) return { ...keys, slack_value: 0, slack_cost: 0 };

  const { penalty, penaltyBasis } = constraint;
  const label = draft.label('generic constraint', constraint, block ?? undefined);
  const expression = leftSide(draft, constraint, row);
  const hours = block === null ? draft.hours : draft.blockHours[block];
  const price = (penaltyBasis === 'per_hour' ? hours : 1) * (penalty ?? 0);
  const slack = (name: string): Linear =>
    penalty === null ? ZERO : draft.slack(`${label}: ${name}`, 'generic_violation_cost', price);
  const shortfall = lower === null ? ZERO : slack('shortfall');
  const surplus = upper === null ? ZERO : slack('surplus');
  const scale = constraint.isScalable && !draft.lp.literal ? rowScale(constraint.coefficients[row.coefficients]) : 1;
  draft.lp.require(label, times(scale, minus(sum(expression, shortfall), surplus)), limitsOf(draft, row, scale));

  return {
    ...keys,
    slack_value: lower !== null && upper !== null ? minus(shortfall, surplus) : sum(shortfall, surplus),
    slack_cost: times(price, sum(shortfall, surplus)),
  };
}

function leftSide(draft: StageDraft, { terms, coefficients }: GenericConstraint, row: ConstraintRow): Linear {
  return sumOf(
    terms.map(({ variable, entity, block, bus }, index) => {
      const ownBlock = block ?? (VARIABLES[variable].span === 'block' ? row.block : null);
      return times(coefficients[row.coefficients][index], draft.quantity(variable, entity, ownBlock, bus ?? undefined));
    }),
  );
}

/**
 * A power of two that brings the largest coefficient below 2. The solver's tolerances are absolute, and what a row's
 * dual can cost the optimum is that tolerance times the row's range, which for stored energy is some 1e8 MWh.
 */
function rowScale(coefficients: number[]): number {
  let scale = 1;
  for (const coefficient of coefficients)
    while (scale * Math.abs(coefficient) >= 2 && scale > SMALLEST_SCALE) scale /= 2;
  return scale;
}

function limitsOf(draft: StageDraft, { lower, upper, activeWhen }: ConstraintRow, scale: number): Limits {
  const [atLeast, atMost] = [lower ?? -Infinity, upper ?? Infinity].map((bound) => productOf([scale, bound]));
  if (typeof atLeast === 'number' && typeof atMost === 'number' && activeWhen === true) return { atLeast, atMost };
  const loadFactors = draft.system.buses.map(({ stages }) => stages[draft.index].loadFactors);
  return { lower: atLeast, upper: atMost, activeWhen, loadFactors, firstLoad: draft.inputs.load };
}
