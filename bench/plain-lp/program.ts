/** A linear program that is written as it is on paper: variables, sums of them, and rows that bound the sums. */

export interface Expression {
  constant: number;
  /** A column may appear more than once. */
  terms: { column: number; coefficient: number }[];
}

export type Operand = Expression | number;

function expressionOf(operand: Operand): Expression {
  return typeof operand === 'number' ? { constant: operand, terms: [] } : operand;
}

export function times(factor: number, operand: Operand): Expression {
  const { constant, terms } = expressionOf(operand);
  return {
    constant: factor * constant,
    terms: terms.map(({ column, coefficient }) => ({ column, coefficient: factor * coefficient })),
  };
}

export function sum(operands: readonly Operand[]): Expression {
  const total: Expression = { constant: 0, terms: [] };
  for (const operand of operands) {
    const { constant, terms } = expressionOf(operand);
    total.constant += constant;
    for (const term of terms) total.terms.push(term);
  }
  return total;
}

export function minus(left: Operand, right: Operand): Expression {
  return sum([left, times(-1, right)]);
}

export function evaluate(operand: Operand, columnValues: ArrayLike<number>): number {
  const { constant, terms } = expressionOf(operand);
  return terms.reduce((total, { column, coefficient }) => total + coefficient * columnValues[column], constant);
}

/** Each column's total coefficient, with zeros left out. */
export function collect(terms: Expression['terms']): Map<number, number> {
  const coefficients = new Map<number, number>();
  for (const { column, coefficient } of terms) coefficients.set(column, (coefficients.get(column) ?? 0) + coefficient);
  for (const [column, coefficient] of coefficients) if (coefficient === 0) coefficients.delete(column);
  return coefficients;
}

export interface Range {
  lower: number;
  upper: number;
  /** Whether it is in $. The solver gets such columns and rows in a larger unit. */
  isMoney: boolean;
}

export interface Row extends Range {
  coefficients: Map<number, number>;
}

/** Methods that add a row return its position. */
export class Program {
  readonly columns: Range[] = [];
  readonly rows: Row[] = [];

  variable(lower = 0, upper = Infinity, isMoney = false): Expression {
    const column = this.columns.push({ lower, upper, isMoney }) - 1;
    return { constant: 0, terms: [{ column, coefficient: 1 }] };
  }

  money(lower = -Infinity, upper = Infinity): Expression {
    return this.variable(lower, upper, true);
  }

  between(lower: number, operand: Operand, upper: number): number {
    const { constant, terms } = expressionOf(operand);
    const isMoney = terms.some(({ column }) => this.columns[column].isMoney);
    return (
      this.rows.push({ lower: lower - constant, upper: upper - constant, isMoney, coefficients: collect(terms) }) - 1
    );
  }

  equal(left: Operand, right: Operand): number {
    return this.between(0, minus(left, right), 0);
  }

  atLeast(left: Operand, right: Operand): number {
    return this.between(0, minus(left, right), Infinity);
  }

  atMost(left: Operand, right: Operand): number {
    return this.between(-Infinity, minus(left, right), 0);
  }
}
