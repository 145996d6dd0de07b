/** Decodes chosen columns of a Parquet file. */
import { tableFromIPC } from 'apache-arrow';
import { readColumnsAsIpc } from './read-ipc.js';

export type NumberColumns<Name extends string> = Record<Name, ArrayLike<number>>;

/**
 * For floating-point and 32-bit columns without nulls, and one file at a time. Throws if the file is damaged or lacks
 * one of the columns.
 */
export async function readNumberColumns<Name extends string>(
  bytes: Uint8Array,
  names: readonly Name[],
): Promise<NumberColumns<Name>> {
  const table = tableFromIPC(await readColumnsAsIpc(bytes, [...names]));
  const entries = names.map((name) => {
    const column = table.getChild(name);
    if (!column) throw new Error(`it has no column ${name}`);
    return [name, column.toArray()];
  });
  return Object.fromEntries(entries);
}
