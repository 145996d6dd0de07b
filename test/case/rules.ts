/** Runs a table of rules, each with an edit of the full case that breaks it. */
import { expect, it } from 'vitest';
import { describeFinding } from '../../src/errors.js';
import { errorsOf, tryLoad, writeDraft } from './draft.js';
import { fullCase } from './full-case.js';

/** `error: <file> (<entity>): <place>: <message> [<hint>]` */
export function spell(finding) {
  return `${finding.severity}: ${describeFinding(finding)}${finding.hint ? ` [${finding.hint}]` : ''}`;
}

/** In `expected`, … stands for any text. */
export function expectFinding({ findings }, expected) {
  const parts = expected.split('…').map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  expect(findings.map(spell).join('\n')).toMatch(new RegExp(`^${parts.join('.*')}`, 'm'));
}

/** Each rule is `[expected finding, ...edits]`. A warning must leave the case valid. */
export function itReports(rules, load) {
  for (const [expected, ...edits] of rules) {
    it(expected, async () => {
      const loaded = await tryLoad(writeDraft(fullCase(...edits)), load);
      expectFinding(loaded, expected);
      if (expected.startsWith('warning')) expect(errorsOf(loaded)).toEqual([]);
      else expect(loaded.case).toBeNull();
    });
  }
}

/** An edit that merges `changes` into the object at `path`, such as `hydros.0.reservoir` or `line_bounds.0`. */
export function set(path, changes) {
  return (parts) => {
    const [first, ...rest] = path.split('.');
    const target = rest.reduce((parent, key) => (parent[key] ??= {}), parts[first] ?? parts.table(first));
    Object.assign(target, structuredClone(changes));
  };
}

/** An edit that appends to a table or to the array at `path`. */
export function add(path, ...items) {
  return (parts) => {
    const [first, ...rest] = path.split('.');
    rest
      .reduce((parent, key) => (parent[key] ??= []), parts[first] ?? parts.table(first))
      .push(...structuredClone(items));
  };
}

export const drop =
  (...names) =>
  (parts) =>
    parts.drop(...names);
export const put = (path, contents) => (parts) => Object.assign(parts.files, { [path]: structuredClone(contents) });

/** An edit that keeps only the rows of a table for which `test` holds. */
export function keep(name, test) {
  return ({ table }) => table(name).splice(0, Infinity, ...table(name).filter(test));
}
