/** Decodes chosen columns of a Parquet file. Only parquet-wasm's asynchronous reader can leave the others alone. */
import { tableFromIPC } from 'apache-arrow';
import { ParquetFile } from 'parquet-wasm';

export type NumberColumns<Name extends string> = Record<Name, ArrayLike<number>>;

/** For floating-point and 32-bit columns without nulls. Throws if the file is damaged or lacks one of them. */
export async function readNumberColumns<Name extends string>(
  bytes: Uint8Array,
  names: readonly Name[],
): Promise<NumberColumns<Name>> {
  const file = await ParquetFile.fromFile(blobOf(bytes));
  try {
    const table = tableFromIPC((await file.read({ columns: [...names], batchSize: 1 << 17 })).intoIPCStream());
    const entries = names.map((name) => {
      const column = table.getChild(name);
      if (!column) throw new Error(`it has no column ${name}`);
      return [name, column.toArray()];
    });
    return Object.fromEntries(entries);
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
