/** Encodes the rows of an input table, as CSV or Parquet. */
import { columnsOf, type TableFile } from '../case/read/table-file.js';
import { formatCsv } from '../output/csv.js';
import { type Column, encodeParquet } from '../parquet/write.js';

/** By column. Undefined is null. */
export type TableRow = Record<string, number | undefined>;

/** Novomodelo and Cobre read these only as unsigned. */
const UNSIGNED = ['opening_index', 'entity_index'];

/** For a table without dates. It keeps its columns, even empty ones, which other programs may require. */
export function encodeTable(table: TableFile, rows: TableRow[], isCsv: boolean): Uint8Array | string {
  const columns = Object.entries(columnsOf(table.declaration)).filter(
    ([name, { optional }]) => !optional || table.columns.has(name) || rows.some((row) => row[name] !== undefined),
  );
  if (isCsv) {
    const names = columns.map(([name]) => name);
    return formatCsv(
      names,
      rows.map((row) => names.map((name) => row[name] ?? '')),
    );
  }
  const encoded = columns.map(([name, { type, optional }]): Column => {
    const integer = UNSIGNED.includes(name) ? 'u32' : 'i32';
    const values = Float64Array.from(rows, (row) => row[name] ?? Number.NaN);
    return { name, type: type === 'integer' ? integer : 'f64', nullable: optional, values };
  });
  return encodeParquet(encoded, 'zstd');
}
