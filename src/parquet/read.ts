/** Decodes Parquet files into Arrow tables. */
import { type Table, tableFromIPC } from 'apache-arrow';
import { readParquet as decode, ParquetFile } from 'parquet-wasm';

/** Throws if the bytes are not a sound Parquet file. */
export function readParquet(bytes: Uint8Array): Table {
  return tableFromIPC(decode(bytes, { batchSize: 1 << 16 }).intoIPCStream());
}

/** The size of a table, from the file's footer alone. */
export async function readParquetShape(bytes: Uint8Array): Promise<{ rows: number; columns: number }> {
  const file = await ParquetFile.fromFile(new Blob([bytes as Uint8Array<ArrayBuffer>]));
  const metadata = file.metadata();
  const shape = { rows: 0, columns: 0 };
  for (const group of metadata.rowGroups()) {
    shape.rows += group.numRows();
    shape.columns = group.numColumns();
    group.free();
  }
  metadata.free();
  file.free();
  return shape;
}
