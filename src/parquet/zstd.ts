/**
 * Zstandard, ready to call. Import it from here alone: starting the package a second time in one thread leaves its
 * functions and its heap in different WebAssembly instances.
 */
import { init } from '@bokuweb/zstd-wasm';

await init();

export { compress as compressZstd, decompress as decompressZstd } from '@bokuweb/zstd-wasm';
