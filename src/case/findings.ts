/** Collects what is wrong with a case, so that it can all be told at once. */
import type { Finding } from '../errors.js';
import { LIMITS } from './limits.js';

/** Reports on one file. `item` is an object, array or row read from it, or null for the file as a whole. */
export interface Reporter {
  error(item: object | null, field: string | number | null, message: string, hint?: string): void;
  warn(item: object | null, field: string | number | null, message: string, hint?: string): void;
}

export type Site = Pick<Finding, 'place' | 'entity'>;

/** Two warnings are of one kind when they differ only in numbers that are not in quotes. */
function kindOf(message: string): string {
  return message.replace(/("[^"]*")|-?\b\d[\d.e+-]*/g, '$1');
}

export class Findings {
  hasErrors = false;
  private readonly listed: { finding: Finding; repeats: number }[] = [];
  private readonly warningsByKind = new Map<string, { repeats: number }>();
  /** By severity and file. */
  private readonly tallies = new Map<string, Pick<Finding, 'severity' | 'file'> & { count: number }>();

  /** `locate` is called only for a finding that is listed, since finding a line takes time. */
  add(severity: Finding['severity'], file: string, message: string, hint?: string, locate?: () => Site): void {
    if (severity === 'error') this.hasErrors = true;
    const kind = severity === 'warning' ? `${file} ${kindOf(message)}` : null;
    const first = kind === null ? undefined : this.warningsByKind.get(kind);
    if (first) {
      first.repeats++;
      return;
    }
    const tally = this.tallies.get(severity + file) ?? { severity, file, count: 0 };
    this.tallies.set(severity + file, tally);
    if (++tally.count > LIMITS.findingsPerFile) return;
    const entry = { finding: { severity, file, ...locate?.(), message, ...(hint && { hint }) }, repeats: 0 };
    this.listed.push(entry);
    if (kind !== null) this.warningsByKind.set(kind, entry);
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
