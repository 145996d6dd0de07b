/** Where a solve starts: a basis, and the lazy rows and columns that are in the LP from the first round. */

export interface WarmStart {
  /** For every column of the program. */
  columnStatus: Uint8Array;
  /** The fixed rows, then `lazyRows`, then `cuts`. */
  rowStatus: Uint8Array;
  lazyRows: Int32Array;
  cuts: Int32Array;
}

/** HiGHS's statuses. Its plain "nonbasic", which no simplex basis has, marks a lazy column that is left out. */
export const AT_LOWER = 0;
export const BASIC = 1;
export const AT_UPPER = 2;
export const LEFT_OUT = 4;

/** The share of a stage's tasks that must use a lazy row or column for it to count as common. */
const OFTEN = 1 / 32;
/** Under FPHA most planes bind at some state, but few at any one, and an LP with all of them is slower than more rounds. */
const MOST_COMMON_ROWS = 400;

/** The lazy rows and columns that some optimum depended on. */
export interface LazyUse {
  rows: Int32Array;
  columns: Int32Array;
}

/** The rows and columns that a start holds, its fixed columns among them. */
export function contentsOf({ columnStatus, lazyRows }: WarmStart): LazyUse {
  const columns: number[] = [];
  for (let column = 0; column < columnStatus.length; column++)
    if (columnStatus[column] !== LEFT_OUT) columns.push(column);
  return { rows: lazyRows, columns: Int32Array.from(columns) };
}

/**
 * The same basis, in an LP that also holds the rows and columns of `likely`. Each of them costs a little at every
 * pivot, while finding it missing costs a whole round.
 */
export function including(start: WarmStart, likely: LazyUse): WarmStart {
  const columnStatus = start.columnStatus.slice();
  for (const column of likely.columns) if (columnStatus[column] === LEFT_OUT) columnStatus[column] = AT_LOWER;

  const present = new Set(start.lazyRows);
  const newRows = likely.rows.filter((row) => !present.has(row));
  const firstCut = start.rowStatus.length - start.cuts.length;
  const rowStatus = new Uint8Array(start.rowStatus.length + newRows.length).fill(BASIC);
  rowStatus.set(start.rowStatus.subarray(0, firstCut));
  rowStatus.set(start.rowStatus.subarray(firstCut), firstCut + newRows.length);
  return { columnStatus, rowStatus, lazyRows: Int32Array.from([...start.lazyRows, ...newRows]), cuts: start.cuts };
}

/** The same basis, in an LP that also holds the columns of `other`. A slack that has been needed once soon is again. */
export function withColumnsOf(start: WarmStart, other: WarmStart | null): WarmStart {
  if (other?.columnStatus.length !== start.columnStatus.length) return start;
  return including(start, { rows: new Int32Array(0), columns: contentsOf(other).columns });
}

/** The same basis, in an LP that also holds these cuts. */
export function includingCuts(start: WarmStart, cuts: readonly number[]): WarmStart {
  const newCuts = cuts.filter((cut) => !start.cuts.includes(cut));
  const rowStatus = new Uint8Array(start.rowStatus.length + newCuts.length).fill(BASIC);
  rowStatus.set(start.rowStatus);
  return { ...start, rowStatus, cuts: Int32Array.from([...start.cuts, ...newCuts]) };
}

/** What enough of `tasks` used to be in the LP from the start, given how many of them used each row and column. */
export function commonUse(counts: Record<keyof LazyUse, [item: number, count: number][]>, tasks: number): LazyUse {
  const common = (kind: keyof LazyUse, most: number): Int32Array => {
    const often = counts[kind].filter(([, count]) => count >= OFTEN * tasks);
    often.sort(([a, countOfA], [b, countOfB]) => countOfB - countOfA || a - b);
    return Int32Array.from(often.slice(0, most), ([item]) => item).sort();
  };
  return { rows: common('rows', MOST_COMMON_ROWS), columns: common('columns', Infinity) };
}

/** The same start without the cuts that fail `keep`. HiGHS repairs the basis that this leaves. */
export function keepingCuts(start: WarmStart, keep: (cut: number) => boolean): WarmStart {
  if (start.cuts.every(keep)) return start;
  const firstCut = start.rowStatus.length - start.cuts.length;
  const rowStatus = start.rowStatus.filter((_, row) => row < firstCut || keep(start.cuts[row - firstCut]));
  return { ...start, rowStatus, cuts: start.cuts.filter(keep) };
}
