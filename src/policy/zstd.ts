/** The codec of compressed checkpoints, loaded when first needed. */
import { Damage } from './damage.js';

type Codec = typeof import('@bokuweb/zstd-wasm');

/** What shrinks is the zeros of unused lags, which the fastest level finds as well as any. */
const LEVEL = 1;

let loading: Promise<Codec> | undefined;

function loadCodec(): Promise<Codec> {
  loading ??= import('@bokuweb/zstd-wasm').then(async (codec) => {
    await codec.init();
    return codec;
  });
  return loading;
}

/** One frame. */
export async function compress(bytes: Uint8Array): Promise<Uint8Array> {
  return (await loadCodec()).compress(bytes, LEVEL);
}

export async function decompress(frame: Uint8Array): Promise<Uint8Array> {
  const codec = await loadCodec();
  try {
    return codec.decompress(frame);
  } catch {
    throw new Damage('is not a whole zstd frame');
  }
}
