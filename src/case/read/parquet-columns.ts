/** Turns an Arrow column of any numeric or calendar type into doubles, whichever program wrote it. */
import type { Data, Dictionary, DataType as Type, Vector } from 'apache-arrow';
import { MS_PER_DAY, parseDay } from '../days.js';
import type { Column } from '../schema/tables.js';
import { arrow } from './arrow.js';
import { MINUTES_PER_DAY } from './time-zones.js';

const { DataType, DateUnit, Precision, util } = arrow;

/** By Arrow's TimeUnit: second, millisecond, microsecond, nanosecond. */
const TICKS_PER_MINUTE = [60n, 60_000n, 60_000_000n, 60_000_000_000n];

/** Reads one value of a chunk. NaN for one that means nothing. */
type Cell = (index: number) => number;

function floorDivide(dividend: bigint, divisor: bigint): number {
  return Number(dividend / divisor) - (dividend % divisor < 0n ? 1 : 0);
}

/** Goes through the decimal's digits, which rounds once, as reading it from text would. */
function decimalCell({ values, stride }: Data, scale: number): Cell {
  return (index) => {
    let unsigned = 0n;
    for (let word = stride - 1; word >= 0; word--) unsigned = (unsigned << 32n) | BigInt(values[index * stride + word]);
    return Number(`${BigInt.asIntN(32 * stride, unsigned)}e${-scale}`);
  };
}

function numberCell(chunk: Data): Cell | null {
  const { type, values } = chunk;
  if (DataType.isFloat(type) && type.precision === Precision.HALF)
    return (index) => util.uint16ToFloat64(values[index]);
  if (DataType.isInt(type) || DataType.isFloat(type)) return (index) => Number(values[index]);
  return DataType.isDecimal(type) ? decimalCell(chunk, type.scale) : null;
}

function dayCell(chunk: Data, vector: Vector, start: number): Cell | null {
  const { type, values } = chunk;
  if (DataType.isDate(type) && type.unit === DateUnit.DAY) return (index) => values[index];
  if (DataType.isDate(type)) return (index) => floorDivide(values[index], BigInt(MS_PER_DAY));
  if (DataType.isTimestamp(type))
    return (index) => floorDivide(values[index], TICKS_PER_MINUTE[type.unit]) / MINUTES_PER_DAY;
  return isText(type) ? (index) => parseDay(vector.get(start + index)) : null;
}

export function isText(type: Type): boolean {
  return DataType.isDictionary(type) ? isText(type.dictionary) : /Utf8/.test(String(type));
}

function dictionaryCell(chunk: Data<Dictionary>, expected: Column['type']): Cell | null {
  const entries = chunk.dictionary && decodeColumn(chunk.dictionary, expected);
  return entries ? (index) => entries[Number(chunk.values[index])] : null;
}

/** Whether the chunk's own array has the very numbers that are wanted, so that it can be copied whole. */
function isPlain({ type, nullCount }: Data, expected: Column['type']): boolean {
  if (nullCount > 0) return false;
  if (expected === 'date') return DataType.isDate(type) && type.unit === DateUnit.DAY;
  return (DataType.isInt(type) && type.bitWidth < 64) || (DataType.isFloat(type) && type.precision !== Precision.HALF);
}

/**
 * Dates come as days since 1970-01-01, with a time of day as a fraction, and nulls as NaN. Null if the column's type is
 * not one for such values.
 */
export function decodeColumn(vector: Vector, expected: Column['type']): Float64Array | null {
  const values = new Float64Array(vector.length).fill(Number.NaN);
  let start = 0;
  for (const chunk of vector.data) {
    if (isPlain(chunk, expected)) values.set(chunk.values.subarray(0, chunk.length), start);
    // Writers give a column of nulls any type they like.
    else if (chunk.nullCount < chunk.length && !DataType.isNull(chunk.type)) {
      const cell = DataType.isDictionary(chunk.type)
        ? dictionaryCell(chunk, expected)
        : expected === 'date'
          ? dayCell(chunk, vector, start)
          : numberCell(chunk);
      if (!cell) return null;
      const hasNulls = chunk.nullCount > 0;
      for (let index = 0; index < chunk.length; index++) {
        if (!hasNulls || chunk.getValid(index)) values[start + index] = cell(index);
      }
    }
    start += chunk.length;
  }
  return values;
}
