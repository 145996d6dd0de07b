/**
 * Reading, writing and removing result files. The calls are synchronous: results are many small files, for which a trip
 * through the thread pool costs more than the system call.
 */
import { randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, renameSync, rmdirSync, unlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { CobreError } from '../errors.js';

const HINTS: Record<string, string> = {
  ENOSPC: 'the disk is full: free some space, or choose another output directory',
  EDQUOT: 'the disk quota is used up: free some space, or choose another output directory',
  EACCES: 'check the permissions of the directory',
  EROFS: 'the file system is read-only: choose another output directory',
};

/** A failed system call, as a CobreError of kind `io`. */
export function fileError(action: 'read' | 'write' | 'remove', path: string, cause: unknown): CobreError {
  const { code = '', message } = cause as NodeJS.ErrnoException;
  return new CobreError('io', `cannot ${action} ${path}: ${message}`, code in HINTS ? [HINTS[code]] : []);
}

/** Whether a system call failed because there is nothing at its path. */
export function isAbsence(error: unknown): boolean {
  const { code } = error as NodeJS.ErrnoException;
  return code === 'ENOENT' || code === 'ENOTDIR';
}

/** Writes through `<path>.tmp`, so that no reader sees half a file. Makes the directory if need be. */
export function writeFileAtomically(path: string, data: Uint8Array | string): void {
  const temporary = `${path}.tmp`;
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(temporary, data);
    renameSync(temporary, path);
  } catch (error) {
    try {
      unlinkSync(temporary);
    } catch {
      // The failure to report is the first one.
    }
    throw fileError('write', path, error);
  }
}

export function writeJsonFile(path: string, contents: unknown): void {
  writeFileAtomically(path, `${formatJson(contents)}\n`);
}

/** Indented JSON, in which a bigint is a number with all its digits. */
export function formatJson(contents: unknown): string {
  const mark = randomUUID();
  const text = JSON.stringify(contents, (_, value) => (typeof value === 'bigint' ? `${mark}${value}` : value), 2);
  return text.replace(new RegExp(`"${mark}(-?\\d+)"`, 'g'), '$1');
}

/** Removes a file, and the `.tmp` that a killed writer may have left. Neither need exist. */
export function removeFile(path: string): void {
  for (const file of [path, `${path}.tmp`]) {
    try {
      unlinkSync(file);
    } catch (error) {
      if (!isAbsence(error)) throw fileError('remove', file, error);
    }
  }
}

export function removeDirectoryIfEmpty(path: string): void {
  try {
    rmdirSync(path);
  } catch {
    // It is absent, or holds files that are not ours.
  }
}

/** The names in a directory; none if it does not exist. */
export function listDirectory(path: string): string[] {
  try {
    return readdirSync(path);
  } catch (error) {
    if (isAbsence(error)) return [];
    throw fileError('read', path, error);
  }
}

export function readIfPresent(file: string): Buffer | null {
  try {
    return readFileSync(file);
  } catch (error) {
    if (isAbsence(error)) return null;
    throw fileError('read', file, error);
  }
}
