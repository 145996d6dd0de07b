/** A Parquet file's FileMetaData: its schema, and where its chunks are. Field numbers are those of parquet.thrift. */
import { VERSION } from '../version.js';
import type { Chunk, Field } from './write-chunk.js';
import type { Compression } from './write-compression.js';
import { ThriftWriter } from './write-thrift.js';
import type { ColumnType } from './write-values.js';

export interface RowGroup {
  rows: number;
  /** By field. */
  chunks: Chunk[];
}

const CODECS: Record<Compression, number> = { none: 0, zstd: 6, lz4: 7 };
const PHYSICAL = { boolean: 0, int32: 1, int64: 2, double: 5, byteArray: 6 } as const;

interface StoredType {
  physical: number;
  /** The old annotation and the new one: readers differ in which they heed. */
  annotation?: { converted: number; writeLogical: (out: ThriftWriter) => void };
}

function integer(physical: number, converted: number, bits: number, signed: boolean): StoredType {
  const writeLogical = (out: ThriftWriter): unknown => out.struct(10, () => out.i8(1, bits).bool(2, signed));
  return { physical, annotation: { converted, writeLogical } };
}

const STORED_TYPES: Record<ColumnType, StoredType> = {
  bool: { physical: PHYSICAL.boolean },
  f64: { physical: PHYSICAL.double },
  i32: { physical: PHYSICAL.int32 },
  i64: { physical: PHYSICAL.int64 },
  i8: integer(PHYSICAL.int32, 15, 8, true),
  u32: integer(PHYSICAL.int32, 13, 32, false),
  u64: integer(PHYSICAL.int64, 14, 64, false),
  str: { physical: PHYSICAL.byteArray, annotation: { converted: 0, writeLogical: (out) => out.struct(1) } },
  date: { physical: PHYSICAL.int32, annotation: { converted: 6, writeLogical: (out) => out.struct(6) } },
};

/** The footer of a file whose chunks follow one another from `firstOffset`. */
export function encodeFooter(
  fields: readonly Field[],
  groups: readonly RowGroup[],
  compression: Compression,
  firstOffset: number,
): Uint8Array {
  const out = new ThriftWriter();
  let offset = firstOffset;

  function writeChunkMetadata(chunk: Chunk, field: Field, rows: number): void {
    out.i32(1, STORED_TYPES[field.type].physical).i32List(2, chunk.encodings).stringList(3, [field.name]);
    out.i32(4, CODECS[compression]).i64(5, rows).i64(6, chunk.uncompressedSize).i64(7, chunk.size);
    out.i64(9, offset + chunk.dictionarySize);
    if (chunk.dictionarySize > 0) out.i64(11, offset);
    offset += chunk.size;
  }

  function writeRowGroup({ rows, chunks }: RowGroup): void {
    out.structList(1, chunks, (chunk, i) => out.i64(2, 0).struct(3, () => writeChunkMetadata(chunk, fields[i], rows)));
    const uncompressedSize = chunks.reduce((sum, chunk) => sum + chunk.uncompressedSize, 0);
    out.i64(2, uncompressedSize).i64(3, rows);
  }

  out.i32(1, 1);
  out.structList(2, [null, ...fields], (field) =>
    field ? writeSchemaElement(out, field) : out.string(4, 'schema').i32(5, fields.length),
  );
  const totalRows = groups.reduce((sum, group) => sum + group.rows, 0);
  return out.i64(3, totalRows).structList(4, groups, writeRowGroup).string(6, `cobre-ts version ${VERSION}`).end();
}

function writeSchemaElement(out: ThriftWriter, { name, type, nullable }: Field): void {
  const { physical, annotation } = STORED_TYPES[type];
  const repetition = nullable ? 1 : 0;
  out.i32(1, physical).i32(3, repetition).string(4, name);
  if (annotation) out.i32(6, annotation.converted).struct(10, () => annotation.writeLogical(out));
}
