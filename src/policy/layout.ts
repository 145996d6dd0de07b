/** The names in a policy directory. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';

export const METADATA = 'metadata.json';
export const DICTIONARY = 'state_dictionary.json';
export const FOLDERS = ['cuts', 'states', 'vertices', 'basis'] as const;
export type Folder = (typeof FOLDERS)[number];
export const ENTRIES = [...FOLDERS, DICTIONARY, METADATA];

/** Where a save is assembled. It counts once it has its `metadata.json`. */
export const NEXT = '.next';
export const COMPRESSED_SUFFIX = '.zst';

/** The name within the directory, before any compression. Cobre would take a basis named `.bin` for one of its own. */
export function stageFile(folder: Folder, stage: number): string {
  return `${folder}/stage_${String(stage).padStart(3, '0')}.${folder === 'basis' ? 'fb' : 'bin'}`;
}

/** Of a file's uncompressed bytes, as `metadata.json` lists it. */
export function checksum(bytes: Uint8Array): string {
  return crc32(bytes).toString(16).padStart(8, '0');
}

/** Whether `.next/` holds a whole save, of which some entries may have been moved into place already. */
export function hasPendingSave(directory: string): boolean {
  return existsSync(join(directory, NEXT, METADATA));
}

/** Cuts without their metadata count too: that is a damaged policy, which must not be passed over or replaced. */
export function holdsPolicy(directory: string): boolean {
  return hasPendingSave(directory) || [METADATA, 'cuts'].some((entry) => existsSync(join(directory, entry)));
}

/** The path at which a reader finds a file, such as `cuts/stage_000.bin`. */
export function currentPath(directory: string, file: string): string {
  const [entry] = file.split('/');
  const pending = hasPendingSave(directory) && existsSync(join(directory, NEXT, entry));
  return pending ? join(directory, NEXT, file) : join(directory, file);
}
