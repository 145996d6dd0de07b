/** Recognises a case written for Cobre 0.6 or later, whose other findings would only mislead. */
import type { Reporter } from '../findings.js';
import { isObject } from './json-file.js';

export const LATER_KEYS = ['operational_start_date', 'unit_groups', 'num_openings', 'turbined_cost'];

/** Where a case gives itself away. */
export interface LaterKey {
  file: Reporter;
  item: object | null;
  key: string;
}

export function findLaterKey(file: Reporter, value: unknown, parentKey = ''): LaterKey | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  for (const [key, child] of isObject(value) ? Object.entries(value) : (value as unknown[]).entries()) {
    const name = String(key);
    const isLater = LATER_KEYS.includes(name) || (name === 'selection' && parentKey === 'training');
    const found =
      isLater && parentKey !== 'profiles' ? { file, item: value, key: name } : findLaterKey(file, child, name);
    if (found) return found;
  }
  return undefined;
}

export function laterFormatMessage(key: string): string {
  return `${key} belongs to the case format of Cobre 0.6 or later, which is not supported: expected a case for Cobre 0.4 or 0.5`;
}
