/** Collects the decisions, rows and costs of an LP in the words of the model. `compile` turns it into arrays. */
import { constant, type Linear, type Term, variable } from './linear.js';
import { RowWriter, type SparseRows } from './sparse-rows.js';
import type { VaryingLimits } from './varying-limits.js';

export interface Decision {
  name: string;
  lower: number;
  /** An expression here may hold inputs, but none that is part of the state. */
  upper: number | Linear;
  /** May share one column with the decisions that have the same cost and the same rows. */
  poolable: boolean;
  /** Nearly always 0, its lower bound, so it enters the LP only when it would lower the cost. Its upper is a number. */
  lazy: boolean;
  /** Of a lazy one: it is a usual way out of an LP that is infeasible, so it is tried before the others. */
  rescues: boolean;
}

export interface Row {
  name: string;
  lower: number;
  upper: number;
  /** Gives the limits in place of `lower` and `upper`. */
  varying: VaryingLimits | null;
  /** Lazy rows of one family, such as one limit in every block, enter the LP together. */
  family: string;
  /** Gives the position of a fixed row whose dual prices a value above `upper`. Such a lazy row may be relaxed. */
  pricedBy: (() => number) | null;
}

export type Limits = { atLeast: number } | { atMost: number } | { atLeast: number; atMost: number } | VaryingLimits;

export const EQUALS_ZERO: Limits = { atLeast: 0, atMost: 0 };

export class LpBuilder {
  readonly decisions: Decision[] = [];
  readonly rows: Row[] = [];
  readonly lazyRows: Row[] = [];
  /** In $. */
  readonly objective: Term[] = [];
  /** What training may take off the objective, where the price is tiny. No amount is ever negative. */
  readonly tieBreakers = { prices: [] as number[], amounts: new RowWriter() };
  private readonly terms = { fixed: new RowWriter(), lazy: new RowWriter() };

  /**
   * @param inputCount Variables below this number are inputs; the decisions follow.
   * @param literal Keeps every decision as a column of its own, so that a person can read the LP.
   */
  constructor(
    readonly inputCount: number,
    readonly literal: boolean,
  ) {}

  /** A new decision, from 0 up unless told otherwise. One that has no room to move is just a constant. */
  decide(
    name: string,
    { lower = 0, upper = Infinity, poolable = false, lazy = false, rescues = false }: Partial<Decision> = {},
  ): Linear {
    if (lower === upper && !this.literal) return constant(lower);
    const { literal } = this;
    this.decisions.push({ name, lower, upper, poolable: poolable && !literal, lazy: lazy && !literal, rescues });
    return variable(this.inputCount + this.decisions.length - 1);
  }

  /** Adds a row that is always in the LP, and returns its position, by which its dual is found. */
  require(name: string, expression: Linear, limits: Limits): number {
    this.terms.fixed.add(expression);
    return this.rows.push(toRow(name, limits, name, null)) - 1;
  }

  /** Adds a row that seldom binds. It enters the LP only when a solution violates it, or another of its family. */
  requireLazily(name: string, expression: Linear, limits: Limits, family = name, pricedBy?: () => number): void {
    this.terms.lazy.add(expression);
    this.lazyRows.push(toRow(name, limits, family, pricedBy ?? null));
  }

  minimise(cost: Linear): void {
    for (const term of cost) this.objective.push(term);
  }

  /** Says that a tiny `price` on `amount` would only choose among plans that are otherwise equal. */
  mayBreakTies(price: number, amount: Linear): void {
    if (price <= 0) return;
    this.tieBreakers.prices.push(price);
    this.tieBreakers.amounts.add(amount);
  }

  /** The expressions of `rows`, then those of `lazyRows`. */
  expressions(): SparseRows {
    return this.terms.fixed.finish().followedBy(this.terms.lazy.finish());
  }
}

function toRow(name: string, limits: Limits, family: string, pricedBy: Row['pricedBy']): Row {
  const lower = 'atLeast' in limits ? limits.atLeast : -Infinity;
  const upper = 'atMost' in limits ? limits.atMost : Infinity;
  return { name, lower, upper, varying: 'activeWhen' in limits ? limits : null, family, pricedBy };
}
