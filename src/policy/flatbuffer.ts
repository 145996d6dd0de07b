/** What the FlatBuffers runtime lacks: reads that stay inside the file, and vectors of doubles copied in bulk. */
import { Builder, ByteBuffer, type Offset } from 'flatbuffers';
import { CobreError } from '../errors.js';
import { Damage } from './damage.js';

/** Offsets are signed 32-bit numbers. */
const MAX_FILE_BYTES = 2 ** 31 - 8;
/** More than any of our tables takes, with its vtable, its padding and the headers of its vectors. */
const TABLE_BYTES = 160;

/** The place of a binary file in its policy, which the file repeats. */
export interface StageShape {
  stage: number;
  stateDimension: number;
}

/** Throws `Damage` where the plain buffer would read zeros beyond the end of the file. */
export class CheckedBuffer extends ByteBuffer {
  constructor(bytes: Uint8Array) {
    // Views of doubles need the file to start at a multiple of 8.
    super(bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes));
  }

  override readUint8(offset: number): number {
    this.require(offset, 1);
    return super.readUint8(offset);
  }

  override readUint16(offset: number): number {
    this.require(offset, 2);
    return super.readUint16(offset);
  }

  override readInt32(offset: number): number {
    this.require(offset, 4);
    return super.readInt32(offset);
  }

  override __vector_len(offset: number): number {
    const length = super.__vector_len(offset);
    this.require(this.__vector(offset), length);
    return length;
  }

  /** The vector that a generated `…Array` accessor gives, as a view of the file; null if the field is absent. */
  view<T extends ArrayBufferView>(accessor: () => T | null): T | null {
    try {
      const view = accessor();
      if (view) this.require(view.byteOffset - this.bytes().byteOffset, view.byteLength);
      return view;
    } catch (error) {
      throw error instanceof RangeError ? this.outOfBounds() : error;
    }
  }

  /** A view of exactly `length` finite numbers. */
  numbers(accessor: () => Float64Array | null, length: number, what: string): Float64Array {
    const values = this.view(accessor) ?? new Float64Array(0);
    if (values.length !== length) throw new Damage(`has ${values.length} numbers in ${what}, not ${length}`);
    for (let i = 0; i < length; i++) requireFinite(values[i], what);
    return values;
  }

  private require(offset: number, length: number): void {
    if (offset < 0 || length < 0 || offset + length > this.capacity()) throw this.outOfBounds();
  }

  private outOfBounds(): Damage {
    return new Damage(`is cut short or garbled: it points outside its ${this.capacity()} bytes`);
  }
}

export function requireFinite(value: number, what: string): number {
  if (!Number.isFinite(value)) throw new Damage(`has ${value} in ${what}`);
  return value;
}

export function requireStage(table: { stageId(): number }, stage: number): void {
  if (table.stageId() !== stage) throw new Damage(`says that it belongs to stage ${table.stageId()}`);
}

export function requireShape(table: { stageId(): number; stateDimension(): number }, shape: StageShape): void {
  requireStage(table, shape.stage);
  if (table.stateDimension() !== shape.stateDimension) {
    throw new Damage(`has ${table.stateDimension()} state variables, but metadata.json says ${shape.stateDimension}`);
  }
}

/** A builder with room for so many tables and doubles, so that it never grows by copying. */
export function createBuilder(tables: number, doubles: number): Builder {
  const bytes = (tables + 1) * TABLE_BYTES + 8 * doubles;
  if (bytes > MAX_FILE_BYTES) {
    throw new CobreError('io', 'the policy cannot be saved: one stage needs more than the 2 GiB that a file can hold', [
      'use fewer forward passes or iterations, or the single-cut formulation',
    ]);
  }
  const builder = new Builder(bytes);
  // Otherwise −0 is taken for the default, is left out, and comes back as +0.
  builder.forceDefaults(true);
  return builder;
}

/** The same bytes as a generated `create…Vector` writes, which goes number by number. */
export function createDoubles(builder: Builder, values: Float64Array): Offset {
  builder.prep(8, values.byteLength);
  const vector = builder.createByteVector(new Uint8Array(values.buffer, values.byteOffset, values.byteLength));
  const buffer = builder.dataBuffer();
  buffer.writeInt32(buffer.capacity() - vector, values.length);
  return vector;
}

export function finish(builder: Builder, root: Offset): Uint8Array {
  builder.finish(root);
  return builder.asUint8Array();
}
