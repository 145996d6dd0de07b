/** Zstandard, ready to call. */
import { createRequire } from 'node:module';
import { dirname, sep } from 'node:path';

const require = createRequire(import.meta.url);
const ENTRY = require.resolve('@bokuweb/zstd-wasm');

/** Takes the package's modules out of Node's cache, and returns them. */
function uncache(): NodeJS.Dict<NodeJS.Module> {
  const modules = Object.entries(require.cache).filter(([file]) => file.startsWith(dirname(ENTRY) + sep));
  for (const [file] of modules) delete require.cache[file];
  return Object.fromEntries(modules);
}

/**
 * Starting the package a second time leaves its functions and its heap in different WebAssembly instances, after
 * which it returns garbage without an error. A program that uses our library may start it too, so we share no copy.
 */
function loadPrivateCopy(): typeof import('@bokuweb/zstd-wasm') {
  const shared = uncache();
  const copy = require(ENTRY);
  uncache();
  Object.assign(require.cache, shared);
  return copy;
}

const zstd = loadPrivateCopy();
await zstd.init();

export const { compress: compressZstd, decompress: decompressZstd } = zstd;
