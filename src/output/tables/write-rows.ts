/** Writes a declared table from its rows. */
import { type Column, type Compression, encodeParquet } from '../../parquet/write.js';
import { writeFileAtomically } from '../files.js';
import type { Row, TableSchema } from './table.js';

export function writeRows(file: string, table: TableSchema, rows: readonly Row[], compression: Compression): void {
  const columns = table.columns.map((column): Column => {
    const cells = rows.map((row) => row[column.name] ?? NaN);
    return { ...column, values: column.type === 'str' ? cells.map(String) : new Float64Array(cells as number[]) };
  });
  writeFileAtomically(file, encodeParquet(columns, compression));
}
