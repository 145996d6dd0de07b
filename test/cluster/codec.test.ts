import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decode, decodeStudy, encode, encodeStudy } from '../../src/cluster/codec.js';
import { fromFailure, toFailure } from '../../src/cluster/failure.js';
import { readAtCoordinator, readAtRank } from '../../src/cluster/messages.js';
import { CobreError, LpError } from '../../src/errors.js';

const SEEDED = { seed: 5, numRuns: 300 };

const leaf = fc.oneof(
  fc.double(),
  fc.integer(),
  fc.constantFrom(-0, 0, Number.NaN, Infinity, -Infinity, 2 ** 53, -(2 ** 31) - 1, null, undefined, true, false),
  fc.bigInt({ min: -(2n ** 70n), max: 2n ** 70n }),
  fc.string({ unit: 'grapheme' }),
  fc.float64Array(),
  fc.int32Array(),
  fc.uint8Array(),
);
const { plainData } = fc.letrec((tie) => ({
  plainData: fc.oneof(
    { maxDepth: 4 },
    leaf,
    fc.array(tie('plainData')),
    fc.dictionary(fc.stringMatching(/^[a-f]{1,4}$/), tie('plainData'), { noNullPrototype: true }),
  ),
}));

describe('the wire', () => {
  it.each([true, false])('keeps a study exactly, for this machine or not: %s', (isForThisMachine) => {
    fc.assert(
      fc.property(plainData, (system) => {
        expect(decodeStudy(encodeStudy({ system }, isForThisMachine))).toStrictEqual({ system });
      }),
      SEEDED,
    );
  });

  it('keeps plain data exactly, and does not change what it is given', () => {
    fc.assert(
      fc.property(plainData, (value) => {
        const before = structuredClone(value);
        expect(decode(encode(value))).toStrictEqual(before);
        expect(value).toStrictEqual(before);
      }),
      SEEDED,
    );
  });

  it('sends a view of a Float64Array as its own raw bytes, at any alignment', () => {
    const view = Float64Array.of(9, 1.5, -0, 9).subarray(1, 3);
    for (let padding = 0; padding < 8; padding++) {
      const bytes = encode(['x'.repeat(padding), view]);
      expect(bytes.toString('hex')).toMatch(/000000000000f83f0000000000000080$/);
      expect(decode(bytes)[1]).toStrictEqual(Float64Array.of(1.5, -0));
    }
  });

  it('refuses what it would change', () => {
    expect(() => encode({ byId: new Map() })).toThrow(/not a Map/);
  });

  it('keeps the class of an error', () => {
    const across = (error) => fromFailure(decode(encode(toFailure(error))));
    const lpError = across(new LpError('infeasible', ['look'], 'Minimize'));
    expect(lpError).toBeInstanceOf(LpError);
    expect(lpError).toMatchObject({ message: 'infeasible', hints: ['look'], lpText: 'Minimize', exitCode: 3 });
    expect(across(new CobreError('invalid', 'bad'))).toMatchObject({ name: 'CobreError', exitCode: 1 });
    expect(across(new TypeError('oops'))).not.toBeInstanceOf(CobreError);
  });
});

describe('a malformed message', () => {
  const report = { type: 'outcome', id: 1, outcome: { busyMs: 2, communicationMs: 0, result: { cost: 3 } } };

  it('is dropped whole', () => {
    expect(readAtCoordinator(encode([report]))).toEqual([report]);
    const faulty = [
      null,
      { type: 'constructor' },
      { type: 'ping' },
      { type: 'pong', position: -1, epoch: 0, traffic: [] },
      { ...report, outcome: { busyMs: 2, communicationMs: 0 } },
      {
        ...report,
        outcome: {
          busyMs: 2,
          communicationMs: 0,
          failure: { kind: 'unheard of', message: '', hints: [], lpText: null },
        },
      },
    ];
    for (const message of faulty) expect(readAtCoordinator(encode([report, message]))).toEqual([]);
    expect(readAtCoordinator(encode(report))).toEqual([]);
  });

  it('is dropped when cut short, or made of random bytes', () => {
    const bytes = encode([report]);
    for (let length = 0; length < bytes.length; length++)
      expect(readAtCoordinator(bytes.subarray(0, length))).toEqual([]);
    fc.assert(
      fc.property(fc.uint8Array({ maxLength: 200 }), (noise) => {
        expect([...readAtCoordinator(noise), ...readAtRank(noise)]).toEqual([]);
      }),
      SEEDED,
    );
  });
});
