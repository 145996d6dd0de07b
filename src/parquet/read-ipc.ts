/** Decodes Parquet files with parquet-wasm. */
import { createRequire } from 'node:module';

// An import would first have Node scan the whole package for its exports, which takes as long as loading it.
const require = createRequire(import.meta.url);
let codec: typeof import('parquet-wasm') = require('parquet-wasm');

/** Some damage makes the codec trap. That leaves its memory in disorder, so later files get a new instance. */
function recoverFrom(error: unknown): unknown {
  if (!(error instanceof WebAssembly.RuntimeError)) return error;
  delete require.cache[require.resolve('parquet-wasm')];
  codec = require('parquet-wasm');
  return new Error('its data do not match its footer', { cause: error });
}

function guarded<T>(decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    throw recoverFrom(error);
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
  const file = await codec.ParquetFile.fromFile(blobOf(bytes));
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

/**
 * `readParquetAsIpc` for some of the columns. Only the asynchronous reader can leave the others alone, and its traps
 * arrive as uncaught exceptions. So this is for a command that does nothing else meanwhile, and not for the library.
 */
export async function readColumnsAsIpc(bytes: Uint8Array, columns: string[]): Promise<Uint8Array> {
  const trapped = new Promise<never>((_, reject) => {
    process.setUncaughtExceptionCaptureCallback((error) => reject(recoverFrom(error)));
  });
  try {
    return await Promise.race([trapped, decodeColumns(bytes, columns)]);
  } finally {
    process.setUncaughtExceptionCaptureCallback(null);
  }
}

async function decodeColumns(bytes: Uint8Array, columns: string[]): Promise<Uint8Array> {
  const file = await codec.ParquetFile.fromFile(blobOf(bytes));
  try {
    return (await file.read({ columns, batchSize: 1 << 17 })).intoIPCStream();
  } finally {
    file.free();
  }
}

/** The part of a Blob that the reader uses. Making and slicing Node's own takes longer than the decoding. */
function blobOf(bytes: Uint8Array): Blob {
  const blob: Pick<Blob, 'size' | 'slice' | 'arrayBuffer'> = {
    size: bytes.length,
    slice: (start, end) => blobOf(bytes.subarray(start, end)),
    arrayBuffer: async () => new Uint8Array(bytes).buffer,
  };
  return blob as Blob;
}
