/** Decodes Parquet files into Arrow tables. */
import { type Table, tableFromIPC } from 'apache-arrow';
import { readParquet as decode } from 'parquet-wasm';

/** Throws if the bytes are not a sound Parquet file. */
export function readParquet(bytes: Uint8Array): Table {
  return tableFromIPC(decode(bytes, { batchSize: 1 << 16 }).intoIPCStream());
}
