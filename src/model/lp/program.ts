/**
 * An LP as arrays. Inputs are not columns: they move the bounds of the rows, so that row r reads
 *
 *     rowLower[r] ≤ rows[r] · columns + rowInputs[r] · inputs ≤ rowUpper[r]
 */
import type { Decision, LpBuilder, Row } from './builder.js';
import { collect, evaluate, type Linear, sumOf, type Term } from './linear.js';
import { SparseRows } from './sparse-rows.js';

export interface Program {
  inputCount: number;
  columnCount: number;
  /** The columns that are always in the LP come first, in the order declared, then the lazy ones. */
  fixedColumnCount: number;
  /** Each lazy column's coefficients, by row. */
  lazyColumns: SparseRows;
  /** In $ per unit. */
  cost: Float64Array;
  inputCost: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
  /** The columns whose upper bound is `upper` plus an expression in the inputs. */
  varyingUpper: { columns: Int32Array; inputs: SparseRows };
  /** The rows that are always in the LP come first, then the lazy ones. */
  fixedRowCount: number;
  rows: SparseRows;
  rowInputs: SparseRows;
  rowLower: Float64Array;
  rowUpper: Float64Array;
  /** By lazy row: the next row of its family. The last leads back to the first. */
  nextInFamily: Int32Array;
  /** By decision. */
  columnOf: Int32Array;
  /** The columns that stand for several decisions. */
  pools: { column: number; members: { decision: number; lower: number; upper: number | Linear }[] }[];
}

export function compile(lp: LpBuilder): Program {
  const { inputCount, decisions } = lp;
  const declared: Row[] = [...lp.rows, ...lp.lazyRows];
  const expressions = declared.map((row) => collect(row.expression));
  const variableCost = new Float64Array(inputCount + decisions.length);
  for (const term of lp.objective) variableCost[term.variable] += term.weight;

  const pooled = poolDecisions(lp, expressions, variableCost);
  const fixed = pooled.filter(([first]) => !decisions[first].lazy);
  const columns = [...fixed, ...pooled.filter(([first]) => decisions[first].lazy)];
  const columnOf = new Int32Array(decisions.length);
  columns.forEach((members, column) => {
    for (const decision of members) columnOf[decision] = column;
  });
  const standsForColumn = (decision: number): boolean => decision >= 0 && columns[columnOf[decision]][0] === decision;
  const columnTerms = (expression: Linear): Term[] =>
    expression
      .filter(({ variable }) => standsForColumn(variable - inputCount))
      .map(({ variable, weight }) => ({ variable: columnOf[variable - inputCount], weight }));
  const rows = expressions.map(columnTerms);
  const lazyColumns = columns.slice(fixed.length).map((): Term[] => []);
  rows.forEach((terms, row) => {
    for (const { variable, weight } of terms) {
      if (variable >= fixed.length) lazyColumns[variable - fixed.length].push({ variable: row, weight });
    }
  });

  return {
    inputCount,
    fixedColumnCount: fixed.length,
    lazyColumns: new SparseRows(lazyColumns),
    columnCount: columns.length,
    cost: Float64Array.from(columns, ([first]) => variableCost[inputCount + first]),
    inputCost: variableCost.slice(0, inputCount),
    ...columnBounds(columns.map((members) => members.map((decision) => decisions[decision]))),
    fixedRowCount: lp.rows.length,
    rows: new SparseRows(rows),
    rowInputs: new SparseRows(expressions.map((terms) => terms.filter((term) => term.variable < inputCount))),
    rowLower: Float64Array.from(declared, (row) => row.lower),
    rowUpper: Float64Array.from(declared, (row) => row.upper),
    nextInFamily: linkFamilies(lp),
    columnOf,
    pools: columns.flatMap((members, column) => {
      if (members.length === 1) return [];
      const bounds = (decision: number) => ({
        decision,
        lower: decisions[decision].lower,
        upper: decisions[decision].upper,
      });
      return [{ column, members: members.map(bounds) }];
    }),
  };
}

function linkFamilies({ rows, lazyRows }: LpBuilder): Int32Array {
  const next = new Int32Array(lazyRows.length);
  const firsts = new Map<string, number>();
  lazyRows.forEach(({ family }, index) => {
    const first = firsts.get(family) ?? index;
    firsts.set(family, first);
    next[index] = next[first];
    next[first] = rows.length + index;
  });
  return next;
}

/** The decisions of each column. Poolable ones share a column when the LP cannot tell them apart. */
function poolDecisions(lp: LpBuilder, expressions: Linear[], variableCost: Float64Array): number[][] {
  const signatures = lp.decisions.map(({ poolable }, index) =>
    poolable ? `${variableCost[lp.inputCount + index]}` : '',
  );
  expressions.forEach((expression, row) => {
    for (const { variable, weight } of expression) {
      if (variable >= lp.inputCount && signatures[variable - lp.inputCount]) {
        signatures[variable - lp.inputCount] += ` ${row}:${weight}`;
      }
    }
  });
  const columns: number[][] = [];
  const pools = new Map<string, number[]>();
  signatures.forEach((signature, decision) => {
    const pool = pools.get(signature);
    if (pool) pool.push(decision);
    else columns.push([decision]);
    if (signature && !pool) pools.set(signature, columns[columns.length - 1]);
  });
  return columns;
}

function columnBounds(columns: Decision[][]): Pick<Program, 'lower' | 'upper' | 'varyingUpper'> {
  const lower = new Float64Array(columns.length);
  const upper = new Float64Array(columns.length);
  const varying = new Map<number, Linear>();
  columns.forEach((members, column) => {
    for (const member of members) {
      lower[column] += member.lower;
      if (typeof member.upper === 'number') upper[column] += member.upper;
      else varying.set(column, sumOf([varying.get(column) ?? [], member.upper]));
    }
  });
  const varyingUpper = { columns: Int32Array.from(varying.keys()), inputs: new SparseRows([...varying.values()]) };
  return { lower, upper, varyingUpper };
}

/** The column of an expression that is a single decision; −1 for a constant. */
export function columnOfDecision(program: Program, decision: Linear): number {
  const index = (decision[0]?.variable ?? 0) - program.inputCount;
  return index < 0 ? -1 : program.columnOf[index];
}

/**
 * Writes the value of every variable, inputs first, for evaluating the model's expressions.
 * The decisions of a pool, whose bounds are finite, share its value in proportion to their ranges.
 */
export function variableValues(program: Program, inputs: Float64Array, columns: Float64Array): Float64Array {
  const { inputCount, columnOf, lower } = program;
  const values = new Float64Array(inputCount + columnOf.length);
  values.set(inputs);
  // HiGHS may leave a basic column a rounding error below its bound, which would read as a negative flow.
  for (let decision = 0; decision < columnOf.length; decision++) {
    values[inputCount + decision] = Math.max(columns[columnOf[decision]], lower[columnOf[decision]]);
  }
  for (const { column, members } of program.pools) {
    const ranges = members.map((m) => (typeof m.upper === 'number' ? m.upper : evaluate(m.upper, inputs)) - m.lower);
    const range = ranges.reduce((total, part) => total + part);
    const share = range > 0 ? Math.min(1, Math.max(0, (columns[column] - lower[column]) / range)) : 0;
    members.forEach((member, index) => {
      values[inputCount + member.decision] = member.lower + share * ranges[index];
    });
  }
  return values;
}
