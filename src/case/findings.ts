/** Collects what is wrong with a case, so that it can all be told at once. */
import { type Finding, InvalidCaseError } from '../errors.js';
import { LIMITS } from './limits.js';

/** Reports on one file. `item` is an object, array or row read from it, or null for the file as a whole. */
export interface Reporter {
  error(item: object | null, field: string | number | null, message: string, hint?: string): void;
  warn(item: object | null, field: string | number | null, message: string, hint?: string): void;
}

export type Site = Pick<Finding, 'place' | 'entity'>;

/** Two warnings are of one kind when they differ only in numbers that are not in quotes. */
function withoutNumbers(message: string): string {
  return message.replace(/("[^"]*")|-?\b\d[\d.e+-]*/g, '$1');
}

/** How many findings of one kind are listed before the rest are only counted. */
const LISTED_OF_A_KIND = { warning: 1, error: 10 };

interface Entry {
  finding: Finding;
  repeats: number;
}

export class Findings {
  private hasErrors = false;
  private readonly listed: Entry[] = [];
  private readonly byKind = new Map<string, Entry[]>();
  /** By severity and file. */
  private readonly tallies = new Map<string, Pick<Finding, 'severity' | 'file'> & { count: number }>();

  /** `locate` is called only for a finding that is listed, since finding a line takes time. */
  add(severity: Finding['severity'], file: string, message: string, hint?: string, locate?: () => Site): void {
    if (severity === 'error') this.hasErrors = true;
    const kind = `${severity} ${file} ${severity === 'warning' ? withoutNumbers(message) : message}`;
    const alike = this.byKind.get(kind) ?? [];
    if (alike.length === LISTED_OF_A_KIND[severity]) {
      alike[alike.length - 1].repeats++;
      return;
    }
    const tally = this.tallies.get(severity + file) ?? { severity, file, count: 0 };
    this.tallies.set(severity + file, tally);
    if (++tally.count > LIMITS.findingsPerFile) return;
    const entry = { finding: { severity, file, ...locate?.(), message, ...(hint && { hint }) }, repeats: 0 };
    this.listed.push(entry);
    this.byKind.set(kind, [...alike, entry]);
  }

  clear(): void {
    this.hasErrors = false;
    this.listed.length = 0;
    this.byKind.clear();
    this.tallies.clear();
  }

  throwIfInvalid(): void {
    if (this.hasErrors) throw new InvalidCaseError(this.list());
  }

  list(): Finding[] {
    const findings = this.listed.map(({ finding, repeats }) =>
      repeats === 0 ? finding : { ...finding, message: `${finding.message} (and ${repeats} more like it)` },
    );
    for (const { severity, file, count } of this.tallies.values()) {
      const unlisted = count - LIMITS.findingsPerFile;
      if (unlisted > 0) findings.push({ severity, file, message: `${unlisted} more ${severity}s are not listed` });
    }
    return findings;
  }
}
