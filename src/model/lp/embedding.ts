/** Makes one LP a part of a larger one. */
import type { Limits, LpBuilder, Row } from './builder.js';
import { type Linear, sum, sumOf, type Term, times, variable, ZERO } from './linear.js';

export interface Placement {
  /** Where the part's inputs begin among those of the whole. */
  firstInput: number;
  /** By input of the part: an expression of the whole that is added to it. */
  links: Map<number, Linear>;
  /** Multiplies the part's costs. */
  weight: number;
}

/** Adds the decisions, rows and costs of `part` to `whole`. Returns what an expression of the part is in the whole. */
export function embed(
  whole: LpBuilder,
  part: LpBuilder,
  { firstInput, links, weight }: Placement,
): (expression: Linear) => Linear {
  const firstDecision = whole.inputCount + whole.decisions.length;
  const variables = Array.from({ length: part.inputCount + part.decisions.length }, (_, index) => {
    if (index >= part.inputCount) return variable(firstDecision + index - part.inputCount);
    return index === 0 ? variable(0) : sum(variable(firstInput + index), links.get(index) ?? ZERO);
  });
  const moved = (expression: Linear): Linear =>
    sumOf(expression.map((term) => times(term.weight, variables[term.variable])));
  const limitsOf = ({ lower, upper, varying }: Row): Limits =>
    varying ? { ...varying, firstLoad: firstInput + varying.firstLoad } : { atLeast: lower, atMost: upper };

  for (const decision of part.decisions) {
    whole.decisions.push(typeof decision.upper === 'number' ? decision : { ...decision, upper: moved(decision.upper) });
  }
  const { starts, indices, weights } = part.expressions();
  [...part.rows, ...part.lazyRows].forEach((row, position) => {
    const terms: Term[] = [];
    for (let entry = starts[position]; entry < starts[position + 1]; entry++) {
      terms.push({ variable: indices[entry], weight: weights[entry] });
    }
    if (position < part.rows.length) whole.require(row.name, moved(terms), limitsOf(row));
    else whole.requireLazily(row.name, moved(terms), limitsOf(row), `${firstInput} ${row.family}`);
  });
  whole.minimise(times(weight, moved(part.objective)));
  return moved;
}
