/** The case's own linear constraints. Added after every element whose quantities they can name. */
import type { GenericConstraint } from '../../case/case.js';
import type { TableRow } from '../cells.js';
import { type Linear, minus, sum, sumOf, times, ZERO } from '../lp/linear.js';
import type { StageDraft } from '../stage-draft.js';

export function addGenericConstraints(draft: StageDraft): void {
  const rows = draft.system.constraints.flatMap((constraint) =>
    constraint.stages[draft.index].map(({ block, bound }) => addRow(draft, constraint, block, bound)),
  );
  draft.tables['violations/generic'] = () => rows;
}

function addRow(draft: StageDraft, constraint: GenericConstraint, block: number, bound: number): TableRow {
  const { sense, penalty } = constraint;
  const label = draft.label('generic constraint', constraint, block);
  const expression = sumOf(
    constraint.terms.map((term) => {
      const quantity = draft.quantities[term.variable];
      if (!quantity) throw new Error(`no element provides ${term.variable}`);
      return times(term.coefficient, quantity(term.entity, term.block ?? block));
    }),
  );

  const price = draft.blockHours[block] * (penalty ?? 0);
  const slack = (name: string): Linear =>
    penalty === null ? ZERO : draft.slack(`${label}: ${name}`, 'generic_violation_cost', price);
  const shortfall = sense === '<=' ? ZERO : slack('shortfall');
  const surplus = sense === '>=' ? ZERO : slack('surplus');
  draft.lp.require(label, minus(sum(expression, shortfall), surplus), {
    atLeast: sense === '<=' ? -Infinity : bound,
    atMost: sense === '>=' ? Infinity : bound,
  });

  return {
    block_id: block,
    constraint_id: constraint.id,
    slack_value: sense === '==' ? minus(shortfall, surplus) : sum(shortfall, surplus),
    slack_cost: times(price, sum(shortfall, surplus)),
  };
}
