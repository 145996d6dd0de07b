/** Plain data to msgpack and back, bit for bit. Typed arrays travel as their raw bytes. */
import { Deserializer, Serializer } from 'node:v8';
import { addExtension, Packr } from 'msgpackr';
import type { Study } from '../model/study.js';

/** The first byte in V8's format. No map of msgpack begins with it. */
const V8_HEADER = 0xff;

/** Stands in for −0, which msgpackr would write as the integer 0. */
class NegativeZero {}
const NEGATIVE_ZERO = new NegativeZero();
addExtension({ Class: NegativeZero, type: 1, pack: () => Buffer.alloc(1), unpack: () => -0 });

// Without records, reading a message compiles no code, and the bytes are standard msgpack maps.
const packr = new Packr({ useRecords: false, moreTypes: true, variableMapSize: true, useBigIntExtension: true });

/**
 * The result is a view of a larger buffer that is never written again. A Buffer inside `value` is decoded as a view
 * of the message, and any other typed array as an aligned copy. Throws on a Map, a Set or an instance of a class.
 */
export function encode(value: unknown): Buffer {
  return packr.pack(markNegativeZeros(value));
}

export function decode(bytes: Uint8Array): unknown {
  return packr.unpack(bytes);
}

/**
 * The study is by far the largest object that is sent. V8's own format writes and reads it five times as fast, but an
 * older Node need not know a newer one's, so it is only for ranks on the coordinator's machine.
 */
export function encodeStudy(study: Study, isForThisMachine: boolean): Buffer {
  if (!isForThisMachine) return encode(study);
  const serializer = new Serializer();
  serializer.writeHeader();
  serializer.writeValue(study);
  return serializer.releaseBuffer();
}

export function decodeStudy(bytes: Uint8Array): Study {
  if (bytes[0] !== V8_HEADER) return decode(bytes) as Study;
  const deserializer = new Deserializer(bytes);
  deserializer.readHeader();
  return deserializer.readValue();
}

/** Copies only the containers on the way to a −0. */
function markNegativeZeros(value: unknown): unknown {
  if (typeof value !== 'object') return Object.is(value, -0) ? NEGATIVE_ZERO : value;
  if (value === null || ArrayBuffer.isView(value)) return value;
  return Array.isArray(value) ? markInArray(value) : markInRecord(value as Record<string, unknown>);
}

function markInArray(array: unknown[]): unknown[] {
  let copy = array;
  for (let index = 0; index < array.length; index++) {
    const marked = markNegativeZeros(array[index]);
    if (Object.is(marked, array[index])) continue;
    if (copy === array) copy = [...array];
    copy[index] = marked;
  }
  return copy;
}

function markInRecord(record: Record<string, unknown>): Record<string, unknown> {
  const prototype = Object.getPrototypeOf(record);
  if (prototype !== Object.prototype && prototype !== null) {
    throw new TypeError(`only plain data can be sent to a rank, not a ${prototype.constructor.name}`);
  }
  let copy = record;
  for (const key in record) {
    const marked = markNegativeZeros(record[key]);
    if (Object.is(marked, record[key])) continue;
    if (copy === record) copy = { ...record };
    copy[key] = marked;
  }
  return copy;
}
