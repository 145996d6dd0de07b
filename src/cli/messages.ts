/** Errors, warnings and notes as lines of text: `error: <message>`, then `  -> <hint>`. */
import { describeFinding, type Finding } from '../errors.js';
import { harmless, paint } from './terminal.js';

const COLORS = { error: 'red', warning: 'yellow', note: 'cyan' } as const;

/** The later lines of a message are indented, so that only a message of ours can begin a line. */
export function messageLines(
  label: keyof typeof COLORS,
  message: string,
  hints: readonly string[] = [],
  stream: NodeJS.WriteStream = process.stderr,
): string[] {
  const [first, ...rest] = message.split('\n').map(harmless);
  return [
    `${paint(['bold', COLORS[label]], `${label}:`, stream)} ${first}`,
    ...rest.map((line) => `  ${line}`),
    ...hints.map((hint) => `  ${paint('dim', '->', stream)} ${harmless(hint)}`),
  ];
}

export function findingLines(finding: Finding, stream: NodeJS.WriteStream = process.stderr): string[] {
  const hints = finding.hint === undefined ? [] : [finding.hint];
  return messageLines(finding.severity, harmless(describeFinding(finding)), hints, stream);
}
