/** Decodes Parquet files with parquet-wasm. */
import { createRequire } from 'node:module';

// An import would first have Node scan the whole package for its exports, which takes as long as loading it.
const { ParquetFile, readParquet }: typeof import('parquet-wasm') = createRequire(import.meta.url)('parquet-wasm');

/** The table as an Arrow IPC stream. Throws if the bytes are not a sound Parquet file. */
export function readParquetAsIpc(bytes: Uint8Array): Uint8Array {
  return readParquet(bytes, { batchSize: 1 << 16 }).intoIPCStream();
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
