/** The codecs of Parquet pages. Both functions return bytes of their own, never a view of their input. */
import { createRequire } from 'node:module';
import { ByteWriter } from './write-thrift.js';
import { compressZstd } from './zstd.js';

export type Compression = 'zstd' | 'lz4' | 'none';

const ZSTD_LEVEL = 3;
const ZSTD_MAGIC = 0xfd2fb528;
/** A frame that is a single segment, and states its size in 4 bytes. */
const ZSTD_FRAME_DESCRIPTOR = 0xa0;
/** Its header, and that of its one block. */
const ZSTD_FRAME_BYTES = 12;
const ZSTD_MAX_BLOCK_BYTES = 2 ** 17;

const require = createRequire(import.meta.url);

export function compressPage(bytes: Uint8Array, compression: Compression): Uint8Array {
  if (compression === 'zstd') return compressZstd(bytes, ZSTD_LEVEL);
  if (compression === 'none') return new Uint8Array(bytes);
  const { compressSync }: typeof import('lz4-napi') = require('lz4-napi');
  // LZ4_RAW is the bare block, without the 4-byte length that the package puts in front.
  return compressSync(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)).subarray(4);
}

/** For a page that is not worth zstd's time: it goes in a frame of one raw block (RFC 8878, section 3.1.1). */
export function storePage(bytes: Uint8Array, compression: Compression): Uint8Array {
  if (compression !== 'zstd' || bytes.length > ZSTD_MAX_BLOCK_BYTES) return compressPage(bytes, compression);
  const frame = new ByteWriter(ZSTD_FRAME_BYTES + bytes.length);
  frame.fixed(ZSTD_MAGIC, 4);
  frame.byte(ZSTD_FRAME_DESCRIPTOR);
  frame.fixed(bytes.length, 4);
  // The block's size, its type (0, raw), and that it is the last.
  frame.fixed((bytes.length << 3) | 1, 3);
  frame.bytes(bytes);
  return frame.view();
}
