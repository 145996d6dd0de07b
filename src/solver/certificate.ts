/**
 * What a solution of an LP proves. Its values must meet the rows, and its duals y give the lower bound
 *
 *     Σ y × the limit of each row  +  Σ d × the bound of each column,     with reduced costs d = c − Aᵀy,
 *
 * at whichever limit or bound makes each term least. That holds for any y, and at any state, so it is what a cut is
 * made from. Every tolerance is relative to the LP's own numbers, so the verdict does not depend on its units.
 */
import { type LpCopy, type Point, withRoom } from './lp-copy.js';

/** A row may be missed by this share of the sum of its terms' sizes, and by this share of the largest such sum. */
const ROW_TOLERANCE = 1e-9;
const EMPTY_ROW_TOLERANCE = 1e-13;
/** As shares of the turnover: what a row's miss may be worth, and how far the cost may be above the bound. */
const MISS_TOLERANCE = 1e-8;
export const GAP_TOLERANCE = 1e-7;
/** Where nothing is paid, the turnover counts as this share of what the whole system costs at the lowest price. */
const LEAST_TURNOVER = 1e-5;
/** The share of the sizes of a sum's terms that is put down to rounding. */
export const ROUNDING = 8 * Number.EPSILON;
/** A bound within this share of the turnover from the cost is the cost itself. */
const NO_DIFFERENCE = 1e-12;

/** Reused from one solution to the next. Money is in the LP's own unit. */
export class Certificate {
  /** The solution's cost, and the bound that its duals prove. */
  cost = 0;
  bound = 0;
  /** How far the rows are missed, and how far the cost is above the bound, in tolerances: up to 1 is a pass. */
  primalError = 0;
  dualError = 0;
  /** The sum of the sizes of all costs and revenues. */
  turnover = 0;
  /** The size of the largest row about water or power. */
  systemSize = 0;
  /** By row and by column: the value of the row or the reduced cost, and the sum of the sizes of its terms. */
  activity = new Float64Array(0);
  rowSize = new Float64Array(0);
  reducedCost = new Float64Array(0);
  columnSize = new Float64Array(0);
  /** By row: what must be added to bring it within its limits. */
  misses = new Float64Array(0);

  constructor(private readonly lp: LpCopy) {}

  /** Infinity for a solution that holds anything but numbers. */
  get error(): number {
    const error = Math.max(this.primalError, this.dualError);
    return Number.isNaN(error) ? Infinity : error;
  }

  /** How much more than the optimum a solution may cost. */
  get allowedGap(): number {
    return GAP_TOLERANCE * this.turnover;
  }

  /** First moves each value within its bounds, and sets to 0 each dual whose sign refers to a limit that is not there. */
  examine(point: Point): this {
    const { paid, cheapest } = this.startColumns(point.columns);
    this.startRows(point.duals);
    this.multiply(point);
    this.findMisses();
    this.turnover = Math.max(paid, LEAST_TURNOVER * cheapest * this.systemSize, Number.MIN_VALUE / GAP_TOLERANCE);
    const { gapOfRows, worthOfMisses, worthOfRows } = this.judgeRows(point.duals);
    const gapOfColumns = this.gapOfColumns(point.columns);
    this.dualError = (gapOfColumns + Math.max(0, gapOfRows - ROUNDING * worthOfRows)) / this.allowedGap;
    // A prohibitive price among the duals makes the bound a small difference of large numbers, so it is rounded down.
    const shortfall = gapOfColumns + gapOfRows - worthOfMisses + 2 * Number.EPSILON * worthOfRows;
    const isExact = paid === 0 || Math.abs(shortfall) <= NO_DIFFERENCE * paid;
    this.bound = isExact ? this.cost : this.cost - shortfall;
    return this;
  }

  /** In tolerances: the miss itself, or what it is worth at the row's dual or in its money column, if that is more. */
  rowError(row: number, dual: number): number {
    const miss = Math.abs(this.misses[row]) - ROUNDING * this.rowSize[row];
    if (miss <= 0) return 0;
    const moneyWeight = this.lp.moneyWeight[row];
    if (moneyWeight > 0) return miss / moneyWeight / (MISS_TOLERANCE * this.turnover);
    return Math.max(
      miss / (ROW_TOLERANCE * this.rowSize[row] + EMPTY_ROW_TOLERANCE * this.systemSize),
      (miss * Math.abs(dual)) / (MISS_TOLERANCE * this.turnover),
    );
  }

  /** How far a column could move, for want of a nearer bound: until it alone is as large as the whole system. */
  columnReach(column: number, value: number): number {
    if (this.lp.isMoney[column]) return Math.max(this.turnover, Math.abs(value));
    const steepest = this.lp.steepest[column];
    return steepest > 0 ? this.systemSize / steepest : Math.max(1, this.systemSize);
  }

  rowReach(row: number): number {
    return this.lp.moneyWeight[row] > 0 ? Infinity : this.systemSize;
  }

  private startColumns(columns: Float64Array): { paid: number; cheapest: number } {
    const { columnCount, cost, lower, upper } = this.lp;
    this.reducedCost = withRoom(this.reducedCost, columnCount);
    this.columnSize = withRoom(this.columnSize, columnCount);
    const { reducedCost, columnSize } = this;
    let total = 0;
    let paid = 0;
    let cheapest = Infinity;
    for (let column = 0; column < columnCount; column++) {
      if (columns[column] < lower[column]) columns[column] = lower[column];
      else if (columns[column] > upper[column]) columns[column] = upper[column];
      const price = Math.abs(cost[column]);
      reducedCost[column] = cost[column];
      columnSize[column] = price;
      total += cost[column] * columns[column];
      paid += price * Math.abs(columns[column]);
      if (price < cheapest && price > 0) cheapest = price;
    }
    this.cost = total;
    return { paid, cheapest: cheapest < Infinity ? cheapest : 0 };
  }

  private startRows(duals: Float64Array): void {
    const { rowCount, rowLower, rowUpper } = this.lp;
    this.activity = withRoom(this.activity, rowCount).fill(0, 0, rowCount);
    this.rowSize = withRoom(this.rowSize, rowCount).fill(0, 0, rowCount);
    this.misses = withRoom(this.misses, rowCount);
    for (let row = 0; row < rowCount; row++) {
      if (duals[row] > 0 ? rowLower[row] === -Infinity : rowUpper[row] === Infinity) duals[row] = 0;
    }
  }

  /** Ax and Aᵀy, in one pass. */
  private multiply({ columns, duals }: Point): void {
    const { entryCount, rowOf, columnOf, weights } = this.lp;
    const { activity, rowSize, reducedCost, columnSize } = this;
    for (let entry = 0; entry < entryCount; ) {
      const row = rowOf[entry];
      const dual = duals[row];
      let value = activity[row];
      let size = rowSize[row];
      // A row's entries mostly follow one another, so its sums stay in registers.
      for (; entry < entryCount && rowOf[entry] === row; entry++) {
        const column = columnOf[entry];
        const amount = weights[entry] * columns[column];
        value += amount;
        size += Math.abs(amount);
        if (dual === 0) continue;
        reducedCost[column] -= weights[entry] * dual;
        columnSize[column] += Math.abs(weights[entry] * dual);
      }
      activity[row] = value;
      rowSize[row] = size;
    }
  }

  private findMisses(): void {
    const { rowCount, rowLower, rowUpper, moneyWeight } = this.lp;
    const { activity, rowSize, misses } = this;
    let largest = 0;
    for (let row = 0; row < rowCount; row++) {
      const value = activity[row];
      if (value > rowUpper[row]) misses[row] = rowUpper[row] - value;
      else misses[row] = value >= rowLower[row] ? 0 : rowLower[row] - value;
      rowSize[row] += Math.abs(misses[row]);
      if (rowSize[row] > largest && moneyWeight[row] === 0) largest = rowSize[row];
    }
    this.systemSize = largest;
  }

  /** Sets `primalError`. Returns what the rows add to the gap, and their misses and sizes priced at their duals. */
  private judgeRows(duals: Float64Array): { gapOfRows: number; worthOfMisses: number; worthOfRows: number } {
    const { rowCount, rowLower, rowUpper } = this.lp;
    const { activity, rowSize, misses } = this;
    let gapOfRows = 0;
    let worthOfMisses = 0;
    let worthOfRows = 0;
    this.primalError = 0;
    for (let row = 0; row < rowCount; row++) {
      const dual = duals[row];
      if (Math.abs(misses[row]) > ROUNDING * rowSize[row])
        this.primalError = Math.max(this.primalError, this.rowError(row, dual));
      if (dual === 0) continue;
      worthOfMisses += dual * misses[row];
      worthOfRows += Math.abs(dual) * rowSize[row];
      const room = Math.abs(activity[row] + misses[row] - (dual > 0 ? rowLower[row] : rowUpper[row]));
      if (room !== 0) gapOfRows += Math.abs(dual) * Math.min(room, this.rowReach(row));
    }
    return { gapOfRows, worthOfMisses, worthOfRows };
  }

  private gapOfColumns(columns: Float64Array): number {
    const { columnCount, lower, upper } = this.lp;
    const { reducedCost, columnSize } = this;
    let gap = 0;
    for (let column = 0; column < columnCount; column++) {
      const room = reducedCost[column] > 0 ? columns[column] - lower[column] : upper[column] - columns[column];
      if (room === 0) continue;
      const price = Math.abs(reducedCost[column]) - ROUNDING * columnSize[column];
      if (!(price <= 0)) gap += price * Math.min(room, this.columnReach(column, columns[column]));
    }
    return gap;
  }
}
