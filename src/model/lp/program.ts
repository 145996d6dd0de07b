/**
 * An LP as plain data, which threads can share. Inputs are not columns: they move the bounds of the rows, so that row r reads
 *
 *     rowLower[r] ≤ rows[r] · columns + rowInputs[r] · inputs ≤ rowUpper[r]
 */
import type { Decision, LpBuilder, Row } from './builder.js';
import { type Linear, sumOf } from './linear.js';
import { type Pools, poolDecisions, poolsOf, shareOut } from './pools.js';
import { SparseRows } from './sparse-rows.js';
import type { VaryingLimits } from './varying-limits.js';

export interface Program {
  inputCount: number;
  columnCount: number;
  /** The columns that are always in the LP come first, in the order declared, then the lazy ones. */
  fixedColumnCount: number;
  /** Each lazy column's coefficients, by row. */
  lazyColumns: SparseRows;
  /** The lazy columns to try first in an LP that is infeasible. */
  rescuers: Int32Array;
  /** In $ per unit. */
  cost: Float64Array;
  inputCost: Float64Array;
  /** What a relaxation may take off those two costs: see `LpBuilder.tieBreakers`. */
  tieBreakers: { prices: Float64Array; columns: SparseRows; inputs: SparseRows };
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
  /** The rows whose limits are found anew for each solve. The two arrays above leave them free. */
  varyingLimits: { row: number; limits: VaryingLimits }[];
  /** By lazy row: the next row of its family. The last leads back to the first. */
  nextInFamily: Int32Array;
  /** By lazy row: the fixed row whose dual prices a value above its limit, or −1 if there may never be one. */
  priceRows: Int32Array;
  /** By decision. */
  columnOf: Int32Array;
  pools: Pools;
}

export function compile(lp: LpBuilder): Program {
  const { inputCount, decisions } = lp;
  const declared: Row[] = [...lp.rows, ...lp.lazyRows];
  const expressions = lp.expressions();
  const variableCost = new Float64Array(inputCount + decisions.length);
  for (const term of lp.objective) variableCost[term.variable] += term.weight;

  const pooled = poolDecisions(lp, expressions, variableCost);
  const fixed = pooled.filter((members) => !decisions[members[0]].lazy);
  const columns = fixed.concat(pooled.filter((members) => decisions[members[0]].lazy));
  const columnOf = new Int32Array(decisions.length);
  // By variable: its column if it stands for that column, its own number if it is an input, and else −1.
  const asColumn = new Int32Array(variableCost.length).fill(-1);
  const asInput = asColumn.map((_, variable) => (variable < inputCount ? variable : -1));
  columns.forEach((members, column) => {
    asColumn[inputCount + members[0]] = column;
    for (const decision of members) columnOf[decision] = column;
  });
  const rows = expressions.renumbered(asColumn);
  const tieBreaking = lp.tieBreakers.amounts.finish();

  return {
    inputCount,
    fixedColumnCount: fixed.length,
    lazyColumns: rows.columns(fixed.length, columns.length),
    rescuers: Int32Array.from(columns.keys()).filter((column) => decisions[columns[column][0]].rescues),
    columnCount: columns.length,
    cost: new Float64Array(columns.map((members) => variableCost[inputCount + members[0]])),
    inputCost: variableCost.slice(0, inputCount),
    tieBreakers: {
      prices: new Float64Array(lp.tieBreakers.prices),
      columns: tieBreaking.renumbered(asColumn),
      inputs: tieBreaking.renumbered(asInput),
    },
    ...columnBounds(decisions, columnOf, columns.length),
    fixedRowCount: lp.rows.length,
    rows,
    rowInputs: expressions.renumbered(asInput),
    rowLower: new Float64Array(declared.map((row) => row.lower)),
    rowUpper: new Float64Array(declared.map((row) => row.upper)),
    varyingLimits: declared.flatMap(({ varying }, row) => (varying ? { row, limits: varying } : [])),
    nextInFamily: linkFamilies(lp),
    priceRows: new Int32Array(lp.lazyRows.map((row) => row.pricedBy?.() ?? -1)),
    columnOf,
    pools: poolsOf(lp, columns),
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

function columnBounds(
  decisions: Decision[],
  columnOf: Int32Array,
  columnCount: number,
): Pick<Program, 'lower' | 'upper' | 'varyingUpper'> {
  const lower = new Float64Array(columnCount);
  const upper = new Float64Array(columnCount);
  const varying = new Map<number, Linear>();
  decisions.forEach((decision, index) => {
    const column = columnOf[index];
    lower[column] += decision.lower;
    if (typeof decision.upper === 'number') upper[column] += decision.upper;
    else varying.set(column, sumOf([varying.get(column) ?? [], decision.upper]));
  });
  const varyingUpper = { columns: Int32Array.from(varying.keys()), inputs: SparseRows.of([...varying.values()]) };
  return { lower, upper, varyingUpper };
}

/** The column of an expression that is a single decision; −1 for a constant. */
export function columnOfDecision(program: Program, decision: Linear): number {
  const index = (decision[0]?.variable ?? 0) - program.inputCount;
  return index < 0 ? -1 : program.columnOf[index];
}

/** The value of every variable, inputs first, for evaluating the model's expressions. */
export function variableValues(program: Program, inputs: Float64Array, columns: Float64Array): Float64Array {
  const { inputCount, columnOf, lower } = program;
  const values = new Float64Array(inputCount + columnOf.length);
  values.set(inputs);
  // HiGHS may leave a basic column a rounding error below its bound, which would read as a negative flow.
  for (let decision = 0; decision < columnOf.length; decision++) {
    values[inputCount + decision] = Math.max(columns[columnOf[decision]], lower[columnOf[decision]]);
  }
  shareOut(program.pools, columns, lower, values);
  return values;
}
