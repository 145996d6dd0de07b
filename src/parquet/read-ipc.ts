/** Decodes Parquet files with parquet-wasm. */
import { createRequire } from 'node:module';

// An import would first have Node scan the whole package for its exports, which takes as long as loading it.
const require = createRequire(import.meta.url);
let codec: typeof import('parquet-wasm') = require('parquet-wasm');

/** Some damage makes the codec trap. That leaves its memory in disorder, so later files get a new instance. */
function guarded<T>(decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    if (!(error instanceof WebAssembly.RuntimeError)) throw error;
    delete require.cache[require.resolve('parquet-wasm')];
    codec = require('parquet-wasm');
    throw new Error('its data do not match its footer', { cause: error });
  }
}

/** The table as an Arrow IPC stream. Throws if the bytes are not a sound Parquet file. */
export function readParquetAsIpc(bytes: Uint8Array): Uint8Array {
  return guarded(() => codec.readParquet(bytes, { batchSize: 1 << 16 }).intoIPCStream());
}

/** The size of a table, from the file's footer alone. Throws if that is damaged. */
export async function readParquetShape(bytes: Uint8Array): Promise<{ rows: number; columns: number }> {
  // A trap inside the asynchronous reader could not be caught, so the footer is first tried here.
  guarded(() => codec.readSchema(bytes).free());
  const file = await codec.ParquetFile.fromFile(new Blob([bytes as Uint8Array<ArrayBuffer>]));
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
