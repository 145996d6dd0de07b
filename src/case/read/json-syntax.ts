/**
 * Finds what keeps a text from being plain JSON with one meaning, and names the likely cause.
 *
 * A JSON file may be in UTF-8 or UTF-16, with a byte-order mark and any line ending. Any other is read as
 * Windows-1252, with a warning if its text then looks garbled. Comments, trailing commas, a repeated key, numbers in
 * quotes, decimal commas and dates other than `YYYY-MM-DD` are refused.
 *
 * A list such as `[100,2, 40,46]`, where bare commas are mixed with spaced ones, is an error. `[100,2]` alone is two
 * numbers, with a warning in `past_inflows` that have two integers for each lag of a supplied model.
 */
import { printParseErrorCode, visit } from 'jsonc-parser';
import type { Finding } from '../../errors.js';
import { LIMITS } from '../limits.js';
import { beyondLimit, quoted } from '../wording.js';

export interface SyntaxFault {
  offset: number;
  message: string;
  hint?: string;
}

const EXPECTED: Record<string, string> = {
  PropertyNameExpected: 'a key in double quotes',
  ColonExpected: 'a colon',
  CommaExpected: 'a comma',
  CloseBraceExpected: 'a closing "}"',
  CloseBracketExpected: 'a closing "]"',
  EndOfFileExpected: 'the end of the file',
  UnexpectedEndOfString: 'a closing quote on the same line',
  InvalidNumberFormat: 'a number such as 0.5 or 1e3',
  UnexpectedEndOfNumber: 'a number such as 0.5 or 1e3',
  InvalidCharacter: 'text with no tab or other control character',
  InvalidUnicode: 'four hexadecimal digits after \\u',
  InvalidEscapeCharacter: 'each backslash in text to be doubled',
};

/** Known slips, by the text just before the fault and from it on. */
const CAUSES: { before?: RegExp; after: RegExp; message: string; hint: string }[] = [
  { after: /^(\/\/|\/\*|#)/, message: 'found a comment, which JSON does not allow', hint: 'remove it' },
  {
    before: /,\s*$/,
    after: /^[\]}]/,
    message: 'found a trailing comma before this bracket, which JSON does not allow',
    hint: 'remove the comma',
  },
  {
    before: /\d,0?$/,
    after: /^\d/,
    message: 'found a number with a decimal comma or a thousands separator',
    hint: 'write numbers as 1234.5',
  },
  {
    after: /^['‘’“”]/,
    message: 'found single or curly quotes, expected straight double quotes',
    hint: 'write text as "text"',
  },
  {
    after: /^-?(NaN|Inf)/i,
    message: 'found NaN or Infinity, expected a finite number',
    hint: 'where a field has no value or no limit, write null',
  },
  {
    after: /^(True|False|None|TRUE|FALSE|NULL)\b/,
    message: 'found a word that JSON does not have',
    hint: 'write true, false or null, in lower case',
  },
  {
    after: /^[\u00a0\u200b\ufeff]/,
    message: 'found an invisible character, such as a no-break space',
    hint: 'type an ordinary space in its place',
  },
];

/** Enough text around a fault to tell its cause. */
const CONTEXT = 200;

function explain(text: string, offset: number, length: number, code: string): SyntaxFault {
  const before = text.slice(Math.max(0, offset - CONTEXT), offset);
  const after = text.slice(offset, offset + CONTEXT);
  const cause = CAUSES.find((known) => known.after.test(after) && (known.before?.test(before) ?? true));
  if (cause) return { offset, message: cause.message, hint: cause.hint };
  const found = after === '' ? 'the end of the file' : quoted(after.slice(0, length || 1));
  return { offset, message: `malformed JSON: found ${found}, expected ${EXPECTED[code] ?? 'a value'}` };
}

/** Texts, and all else but brackets and colons. */
const FILLING = /"[^"\\]*(?:\\.[^"\\]*)*"|[^"[\]{}:]+/g;

/** The data are null if there is a fault. */
export function parseJson(text: string): { data: unknown; faults: SyntaxFault[] } {
  // The engine's parser is many times faster than the one that can say where a fault is. It has no limit on nesting,
  // and misses a repeated key, which leaves fewer keys in the data than colons in the text.
  try {
    const { depth, colons } = shapeOf(text);
    if (depth <= LIMITS.jsonDepth) {
      const data: unknown = JSON.parse(text);
      if (countKeys(data) === colons) return { data, faults: [] };
    }
  } catch {
    // The fault is found below.
  }
  const faults = findSyntaxFaults(text);
  return { data: faults.length > 0 ? null : JSON.parse(text), faults };
}

function shapeOf(text: string): { depth: number; colons: number } {
  const shape = { depth: 0, colons: 0 };
  let open = 0;
  for (const mark of text.replace(FILLING, '')) {
    if (mark === ':') shape.colons++;
    else if (mark === '[' || mark === '{') shape.depth = Math.max(shape.depth, ++open);
    else open--;
  }
  return shape;
}

function countKeys(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0;
  const children = Array.isArray(value) ? value : Object.values(value);
  let count = Array.isArray(value) ? 0 : children.length;
  for (let at = 0; at < children.length; at++) count += countKeys(children[at]);
  return count;
}

/** Every repeated key, up to the first fault of syntax: what follows that one cannot be read with any certainty. */
function findSyntaxFaults(text: string): SyntaxFault[] {
  const faults: SyntaxFault[] = [];
  const open: (Set<string> | null)[] = [];
  const halt = new Error('the text cannot be read further');
  const stop = (fault: SyntaxFault): never => {
    faults.push(fault);
    throw halt;
  };
  const enter = (offset: number, keys: Set<string> | null): void => {
    if (open.push(keys) <= LIMITS.jsonDepth) return;
    stop({ offset, message: beyondLimit(`the nesting is ${open.length} levels deep`, LIMITS.jsonDepth) });
  };
  try {
    visit(
      text,
      {
        onObjectBegin: (offset) => enter(offset, new Set()),
        onArrayBegin: (offset) => enter(offset, null),
        onObjectEnd: () => void open.pop(),
        onArrayEnd: () => void open.pop(),
        onObjectProperty: (key, offset) => {
          const keys = open.at(-1);
          if (keys?.has(key))
            faults.push({ offset, message: `the key ${quoted(key)} is repeated, expected once in its object` });
          keys?.add(key);
        },
        onError: (code, offset, length) => stop(explain(text, offset, length, printParseErrorCode(code))),
      },
      { disallowComments: true },
    );
  } catch (error) {
    if (error !== halt) throw error;
  }
  return faults;
}

/** A text, which is passed over, or an array of numbers with the key before it, if it has one. */
const TEXT_OR_NUMBERS = /("[^"\\]*(?:\\.[^"\\]*)*"\s*:\s*)?(\[[-\d\s,.eE+]*\])|"[^"\\]*(?:\\.[^"\\]*)*"/g;
/** The keys of arrays that hold only integers. */
const INTEGERS = /_(ids|years)"\s*:\s*$/;

/**
 * In an array, `0,5` is sound JSON for two numbers. It is one where the other items are set apart by a comma and white
 * space, which no program that writes JSON mixes with bare commas. A longer run, as in `1,2,3, 4`, is only suspect.
 */
export function findDecimalCommas(text: string): (SyntaxFault & Pick<Finding, 'severity'>)[] {
  const faults: ReturnType<typeof findDecimalCommas> = [];
  for (const { 1: key = '', 2: array = '', index } of text.matchAll(TEXT_OR_NUMBERS)) {
    const pair = /,\s/.test(array) && !INTEGERS.test(key) ? /(?<![\d.])\d+,\d+(?![\d.])/.exec(array) : null;
    if (!pair) continue;
    const offset = index + key.length + pair.index;
    const hint = 'write one number with a decimal point, or two with a space after the comma';
    const [severity, message] = /,-?[\d.]+,\S/.test(array)
      ? (['warning', `${pair[0]} is read as two numbers`] as const)
      : (['error', `${pair[0]} looks like a number with a decimal comma, which JSON reads as two numbers`] as const);
    faults.push({ severity, offset, message, hint });
  }
  return faults;
}
