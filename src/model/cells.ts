/** How to get each cell of a simulation table from a solved stage. Cells are plain data, so that threads can share them. */
import type { Linear } from './lp/linear.js';
import type { TailraceAndHead } from './physics/tailrace-and-head.js';

/** Money is in $. */
export interface StageSolution {
  /** By variable. */
  values: Float64Array;
  /** ∂ optimum / ∂ right-hand side, by fixed row. */
  duals: Float64Array;
  incomingState: Float64Array;
  immediateCost: number;
  futureCost: number;
}

/** One number of a solution, divided by `divisor`. */
export interface Lookup {
  kind: 'duals' | 'incomingState';
  index: number;
  divisor: number;
}
/** 1 where `amount` is at most `low`, 2 where it is at least `high`, 3 where it is both, and else 0. */
export interface LimitCode {
  kind: 'limit_code';
  amount: Linear;
  low: number;
  high: number;
}
/** What a plant's exact curves give at a point: its mean storage, turbined flow and lateral flow. */
export interface HeadCell {
  kind: keyof TailraceAndHead;
  hydro: number;
  point: [Linear, Linear, Linear];
}
/** The sum of each amount times the dual of its row. */
export interface PricedAtDuals {
  kind: 'priced_at_duals';
  parts: { amount: Linear; row: number }[];
}
/** The sum of these parts of the optimum. */
export interface StageCost {
  kind: 'stage_cost';
  parts: ('immediateCost' | 'futureCost')[];
}
/** NaN is null. */
export type Cell = number | Linear | Lookup | LimitCode | HeadCell | PricedAtDuals | StageCost;
export type TableRow = Record<string, Cell>;

/** How close to a limit a storage must be for the tables to call the limit binding. */
const BINDING_HM3 = 1e-6;

export function stageCost(...parts: StageCost['parts']): StageCost {
  return { kind: 'stage_cost', parts };
}

export function operativeState(active: boolean): number {
  return active ? 2 : 0;
}

export function dualOf(row: number, divisor = 1): Lookup {
  return { kind: 'duals', index: row, divisor };
}

export function pricedAtDual(amount: Linear, row: number): PricedAtDuals {
  return { kind: 'priced_at_duals', parts: [{ amount, row }] };
}

export function incomingCoordinate(coordinate: number): Lookup {
  return { kind: 'incomingState', index: coordinate, divisor: 1 };
}

export function storageBindingCode(storage: Linear, minHm3: number, maxHm3: number): LimitCode {
  return { kind: 'limit_code', amount: storage, low: minHm3 + BINDING_HM3, high: maxHm3 - BINDING_HM3 };
}

export function totalOf(cells: PricedAtDuals[]): PricedAtDuals {
  return { kind: 'priced_at_duals', parts: cells.flatMap((cell) => cell.parts) };
}
