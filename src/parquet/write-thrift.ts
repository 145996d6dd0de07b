/** A growing byte buffer, and the part of Thrift's compact protocol that Parquet's headers and footer use. */

export class ByteWriter {
  private buffer: Uint8Array;
  length = 0;

  constructor(expectedBytes = 64) {
    this.buffer = new Uint8Array(expectedBytes);
  }

  byte(value: number): void {
    this.reserve(1);
    this.buffer[this.length++] = value;
  }

  bytes(values: Uint8Array): void {
    this.reserve(values.length);
    this.buffer.set(values, this.length);
    this.length += values.length;
  }

  /** Little-endian, in `width` bytes. */
  fixed(value: number, width: number): void {
    for (let i = 0; i < width; i++) this.byte(value >>> (8 * i));
  }

  /** Unsigned, seven bits a byte. */
  varint(value: number): void {
    let rest = value;
    for (; rest >= 128; rest = Math.floor(rest / 128)) this.byte((rest & 127) | 128);
    this.byte(rest);
  }

  /** What has been written so far. It is not a copy. */
  view(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  private reserve(count: number): void {
    if (this.length + count <= this.buffer.length) return;
    const grown = new Uint8Array(Math.max(2 * this.buffer.length, this.length + count));
    grown.set(this.buffer);
    this.buffer = grown;
  }
}

const TYPE = { true: 1, false: 2, i8: 3, i32: 5, i64: 6, string: 8, list: 9, struct: 12 } as const;

/** Writes one struct. Fields must come by ascending id, at most 15 apart, and integers must not be negative. */
export class ThriftWriter extends ByteWriter {
  private lastField = 0;

  bool(field: number, value: boolean): this {
    return this.header(field, value ? TYPE.true : TYPE.false);
  }

  i8(field: number, value: number): this {
    this.header(field, TYPE.i8).byte(value);
    return this;
  }

  i32(field: number, value: number): this {
    this.header(field, TYPE.i32).integer(value);
    return this;
  }

  i64(field: number, value: number): this {
    this.header(field, TYPE.i64).integer(value);
    return this;
  }

  string(field: number, value: string): this {
    this.header(field, TYPE.string).text(value);
    return this;
  }

  struct(field: number, writeFields: () => void = () => {}): this {
    this.header(field, TYPE.struct).nest(writeFields);
    return this;
  }

  i32List(field: number, values: readonly number[]): this {
    this.listHeader(field, TYPE.i32, values.length);
    for (const value of values) this.integer(value);
    return this;
  }

  stringList(field: number, values: readonly string[]): this {
    this.listHeader(field, TYPE.string, values.length);
    for (const value of values) this.text(value);
    return this;
  }

  structList<Item>(field: number, items: readonly Item[], writeFields: (item: Item, index: number) => void): this {
    this.listHeader(field, TYPE.struct, items.length);
    items.forEach((item, index) => {
      this.nest(() => writeFields(item, index));
    });
    return this;
  }

  /** Closes the outermost struct, and returns it. */
  end(): Uint8Array {
    this.byte(0);
    return this.view();
  }

  private header(field: number, type: number): this {
    this.byte(((field - this.lastField) << 4) | type);
    this.lastField = field;
    return this;
  }

  private listHeader(field: number, itemType: number, count: number): void {
    this.header(field, TYPE.list).byte((Math.min(count, 15) << 4) | itemType);
    if (count >= 15) this.varint(count);
  }

  private nest(writeFields: () => void): void {
    const outerField = this.lastField;
    this.lastField = 0;
    writeFields();
    this.byte(0);
    this.lastField = outerField;
  }

  /** The zigzag code of a number that is not negative is its double. */
  private integer(value: number): void {
    this.varint(2 * value);
  }

  private text(value: string): void {
    const bytes = Buffer.from(value);
    this.varint(bytes.length);
    this.bytes(bytes);
  }
}
