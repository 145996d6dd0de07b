/** How to fill one column of a simulation table in one stage: its cells, sorted by kind into arrays. */
import type { Cell, HeadCell, LimitCode, Lookup, PricedAtDuals, StageCost } from './cells.js';
import { constantValue, type Linear } from './lp/linear.js';
import { SparseRows } from './lp/sparse-rows.js';

export interface ColumnPlan {
  /** By row: the cells that are the same in every scenario, and 0 for the others. */
  constants: Float64Array;
  /** To be filled in this order. */
  parts: ColumnPart[];
}

/** The cells of one kind. Arrays are by cell, unless it says otherwise. */
export type ColumnPart = { rows: Int32Array } & (
  | { kind: 'linear'; amounts: SparseRows }
  | { kind: Lookup['kind']; indices: Int32Array; divisors: Float64Array }
  | { kind: 'limit_code'; amounts: SparseRows; lows: Float64Array; highs: Float64Array }
  /** `points` has three rows for each cell. */
  | { kind: HeadCell['kind']; hydros: Int32Array; points: SparseRows }
  /** Stages have few of these. */
  | { kind: 'priced_at_duals' | 'stage_cost'; cells: (PricedAtDuals | StageCost)[] }
  /** Each is the very cell of the row before, as a plant's storage is in every block. */
  | { kind: 'repeat' }
);

type Kind = ColumnPart['kind'];

export function planColumn(cells: Cell[]): ColumnPlan {
  const constants = new Float64Array(cells.length);
  const rowsByKind = new Map<Kind, number[]>();
  const repeats: number[] = [];
  let isConstant = true;
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row];
    if (!isConstant && cell === cells[row - 1]) {
      repeats.push(row);
      continue;
    }
    const value = typeof cell === 'number' ? cell : isLinear(cell) ? constantValue(cell) : null;
    isConstant = value !== null;
    if (value !== null) constants[row] = value;
    else if (typeof cell !== 'number') {
      const kind = isLinear(cell) ? 'linear' : cell.kind;
      const rows = rowsByKind.get(kind);
      if (rows) rows.push(row);
      else rowsByKind.set(kind, [row]);
    }
  }
  if (repeats.length > 0) rowsByKind.set('repeat', repeats);
  const parts = [...rowsByKind].map(([kind, rows]) =>
    partOf(
      kind,
      new Int32Array(rows),
      rows.map((row) => cells[row]),
    ),
  );
  return { constants, parts };
}

function isLinear(cell: Cell): cell is Linear {
  return Array.isArray(cell);
}

function partOf(kind: Kind, rows: Int32Array, cells: Cell[]): ColumnPart {
  switch (kind) {
    case 'linear':
      return { kind, rows, amounts: SparseRows.of(cells as Linear[]) };
    case 'duals':
    case 'incomingState': {
      const lookups = cells as Lookup[];
      const indices = new Int32Array(lookups.map((cell) => cell.index));
      return { kind, rows, indices, divisors: new Float64Array(lookups.map((cell) => cell.divisor)) };
    }
    case 'limit_code': {
      const codes = cells as LimitCode[];
      return {
        kind,
        rows,
        amounts: SparseRows.of(codes.map((cell) => cell.amount)),
        lows: new Float64Array(codes.map((cell) => cell.low)),
        highs: new Float64Array(codes.map((cell) => cell.high)),
      };
    }
    case 'flowM3s':
    case 'levelM':
    case 'netHeadM': {
      const heads = cells as HeadCell[];
      const hydros = new Int32Array(heads.map((cell) => cell.hydro));
      return { kind, rows, hydros, points: SparseRows.asWritten(heads.flatMap((cell) => cell.point)) };
    }
    case 'priced_at_duals':
    case 'stage_cost':
      return { kind, rows, cells: cells as (PricedAtDuals | StageCost)[] };
    case 'repeat':
      return { kind, rows };
  }
}
