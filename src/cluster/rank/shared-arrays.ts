/** Moves the typed arrays of plain data into shared memory, so that posting the data to a thread does not copy them. */
import { SparseRows } from '../../model/lp/sparse-rows.js';

type Numbers = Float64Array | Int32Array | Uint8Array;
type NumbersClass = new (buffer: ArrayBufferLike, offset: number, length: number) => Numbers;

/** A copy of `value` whose typed arrays lie in one shared buffer. Throws for an instance of a class but `SparseRows`. */
export function inSharedMemory<T>(value: T): T {
  let bytes = 0;
  mapArrays(value, (array) => {
    bytes += paddedBytes(array);
    return array;
  });
  const buffer = new SharedArrayBuffer(bytes);
  let offset = 0;
  return mapArrays(value, (array) => {
    const copy = new (array.constructor as NumbersClass)(buffer, offset, array.length);
    copy.set(array);
    offset += paddedBytes(array);
    return copy;
  }) as T;
}

/** Gives `SparseRows` back the methods that they lose when they are posted. */
export function revived<T>(posted: T): T {
  return mapArrays(posted, (array) => array) as T;
}

function paddedBytes(array: Numbers): number {
  return 8 * Math.ceil(array.byteLength / 8);
}

function mapArrays(value: unknown, map: (array: Numbers) => Numbers): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (ArrayBuffer.isView(value)) return map(value as Numbers);
  if (Array.isArray(value)) return value.map((item) => mapArrays(item, map));
  if ('starts' in value && 'indices' in value && 'weights' in value) {
    const { starts, indices, weights } = value as SparseRows;
    return new SparseRows(map(starts) as Int32Array, map(indices) as Int32Array, map(weights) as Float64Array);
  }
  if (value.constructor !== Object) throw new TypeError(`threads cannot share a ${value.constructor.name}`);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapArrays(item, map)]));
}
