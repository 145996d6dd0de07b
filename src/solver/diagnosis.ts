/** Explains an LP that could not be solved: its text, and the rows and bounds that cannot all hold. */
import type { ModelData } from 'highs';
import type { LpBuilder } from '../model/lp/builder.js';
import { compile } from '../model/lp/program.js';
import { limitsAt } from '../model/lp/varying-limits.js';
import { loadRuntime } from './highs.js';
import { canHold } from './lazy-rows.js';

export interface Diagnosis {
  /** In CPLEX LP format, with costs in $. */
  lpText: string;
  /** One line for each row or bound of an irreducible conflict; empty if HiGHS finds none. */
  conflict: string[];
}

const BOUND = { lower: 2, upper: 3, both: 4 };

/** `lp` must be literal, so that each of its decisions is a column. */
export async function diagnose(lp: LpBuilder, inputs: Float64Array): Promise<Diagnosis> {
  const rowNames = [...lp.rows, ...lp.lazyRows].map((row) => row.name);
  const columnNames = lp.decisions.map((decision) => decision.name);
  const data = modelData(lp, inputs);
  const { runtime } = await loadRuntime();
  const names = { colNames: identifiers(columnNames, 'x'), rowNames: identifiers(rowNames, 'r') };

  return runtime.withModel({ ...data, ...names }, (model): Diagnosis => {
    model.options.set({ output_flag: false, presolve: 'off', iis_strategy: runtime.constants.iis.strategyRowPriority });
    const lpText = model.exportModel('lp');
    const impossible = impossibleRows(lp, inputs);
    if (impossible.length > 0) return { lpText, conflict: impossible };
    model.raw.run();
    const iis =
      model.getModelStatus() === runtime.constants.modelStatus.infeasible ? model.raw.getIis().value : undefined;
    if (!iis) return { lpText, conflict: [] };
    const bounds = Array.from(iis.colIndex).flatMap((column, index) =>
      describeBound(columnNames[column], iis.colBound[index], data.colLower[column], data.colUpper[column]),
    );
    return { lpText, conflict: [...Array.from(iis.rowIndex, (row) => rowNames[row]), ...bounds] };
  });
}

/** The rows whose limits, at these inputs, no number can meet. */
function impossibleRows(lp: LpBuilder, inputs: Float64Array): string[] {
  return [...lp.rows, ...lp.lazyRows].flatMap(({ name, varying }) => {
    if (!varying) return [];
    const { lower, upper } = limitsAt(varying, inputs);
    return canHold(lower, upper) ? [] : `${name} >= ${shown(lower)} and <= ${shown(upper)}, at the realised load`;
  });
}

function shown(value: number): number {
  return Number(value.toPrecision(8));
}

function describeBound(name: string, side: number, lower: number, upper: number): string[] {
  if (side === BOUND.lower) return [`${name} >= ${shown(lower)}`];
  if (side === BOUND.upper) return [`${name} <= ${shown(upper)}`];
  return side === BOUND.both ? [`${name} between ${shown(lower)} and ${shown(upper)}`] : [];
}

function modelData(lp: LpBuilder, inputs: Float64Array): ModelData {
  const program = compile(lp);
  const { columnCount, cost, lower, upper, varyingUpper, rows, rowInputs, rowLower, rowUpper } = program;
  for (const { row, limits: varying } of program.varyingLimits) {
    const limits = limitsAt(varying, inputs);
    if (canHold(limits.lower, limits.upper)) [rowLower[row], rowUpper[row]] = [limits.lower, limits.upper];
  }
  varyingUpper.columns.forEach((column, index) => {
    upper[column] += varyingUpper.inputs.evaluate(index, inputs);
  });
  const shifted = (bound: number, row: number): number => bound - rowInputs.evaluate(row, inputs);
  const size = { numCols: columnCount, numRows: rows.count };
  return {
    ...size,
    colCost: cost,
    colLower: lower,
    colUpper: upper,
    rowLower: rowLower.map(shifted),
    rowUpper: rowUpper.map(shifted),
    matrix: { format: 'csr', ...size, starts: rows.starts, indices: rows.indices, values: rows.weights },
  };
}

/** Names that the LP format allows, made distinct by their position. */
function identifiers(names: string[], prefix: string): string[] {
  return names.map((name, index) => {
    const plain = name
      .normalize('NFD')
      .replace(/\p{M}/gu, '')
      .replace(/[^A-Za-z0-9]+/g, '_');
    return `${prefix}${index}_${plain.slice(0, 200)}`;
  });
}
