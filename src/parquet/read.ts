/** Decodes Parquet files into Arrow tables. */
import { type Table, tableFromIPC } from 'apache-arrow';
import { readParquetAsIpc } from './read-ipc.js';

/** Throws if the bytes are not a sound Parquet file. */
export function readParquet(bytes: Uint8Array): Table {
  return tableFromIPC(readParquetAsIpc(bytes));
}
