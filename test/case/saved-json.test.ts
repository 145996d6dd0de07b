/** JSON as editors, spreadsheets and scripts save it gives the same case, or a message that names the cause. */
import { describe, expect, it } from 'vitest';
import { loadFullCase } from './full-case.js';
import { itReports, put } from './rules.js';

const NAME = 'Três Irmãos – “São” €';
const TEXT = JSON.stringify({ buses: [0, 1, 2].map((id) => ({ id, name: NAME })) }, null, 2);
const WINDOWS_1252 = { '–': 0x96, '“': 0x93, '”': 0x94, '€': 0x80 };
const utf16 = (text) => Buffer.from(text, 'utf16le');

it.each([
  ['UTF-8', TEXT],
  ['UTF-8 with a byte-order mark', `\ufeff${TEXT}`],
  ['UTF-16 with a mark', utf16(`\ufeff${TEXT}`)],
  ['UTF-16 without', utf16(TEXT)],
  ['big-endian UTF-16 with a mark', utf16(`\ufeff${TEXT}`).swap16()],
  ['big-endian UTF-16 without', utf16(TEXT).swap16()],
  ['Windows-1252', Uint8Array.from(TEXT, (letter) => WINDOWS_1252[letter] ?? letter.charCodeAt(0))],
  ['CRLF', TEXT.replaceAll('\n', '\r\n')],
  ['ids written as 1.0', TEXT.replace('"id": 1', '"id": 1.0')],
])('reads %s', async (_, contents) => {
  const loaded = await loadFullCase(put('system/buses.json', contents));
  expect(loaded.findings).toEqual([]);
  expect(loaded.case.system.buses.map(({ id, name }) => [id, name])).toEqual([0, 1, 2].map((id) => [id, NAME]));
});

describe('names the cause', () => {
  const bus = (fields) => put('system/buses.json', `{"buses": [\n{"id": 0, "name": "S", ${fields}}]}`);
  const date =
    (text) =>
    ({ stages }) =>
      Object.assign(stages[0], { start_date: text });
  itReports([
    ['error: system/buses.json: line 2, column 24: found a comment', bus('// note\n"excess_cost": 1')],
    ['error: …line 2, column 41: found a comment', bus('"excess_cost": 1 /* note */')],
    ['error: …line 2, column 24: found a trailing comma', bus('')],
    ['error: …found a trailing comma', bus('"deficit_segments": [{"cost": 1},]')],
    ['error: …line 2, column 24: the key "id" is repeated', bus('"id": 1')],
    ['error: …the key "id" is repeated', bus('"\\u0069d": 1')],
    ['error: …the key "name" is repeated', bus('"name": "a\\": {[\\\\"')],
    [
      'error: …excess_cost is the text "1.5", expected a number > 0 [write the number with no quotes]',
      bus('"excess_cost": "1.5"'),
    ],
    ['error: …"1,5"…decimal point, not a comma', bus('"excess_cost": "1,5"')],
    ['error: …line 2, column 41: found a number with a decimal comma', bus('"excess_cost": 1,5')],
    ['error: …found NaN or Infinity', bus('"excess_cost": NaN')],
    ['error: …found NaN or Infinity', bus('"excess_cost": -Infinity')],
    ['error: …excess_cost is Infinity, expected a finite number', bus('"excess_cost": 1e999')],
    ['error: …found a word that JSON does not have', bus('"excess_cost": None')],
    ['error: …found single or curly quotes', bus("'excess_cost': 1")],
    ['error: …found an invisible character', bus('\u00a0"excess_cost": 1')],
    ['error: …expected each backslash in text to be doubled', bus('"note": "C:\\dados"')],
    ['error: …found "\\"b\\"", expected a comma', bus('"a": 1 "b": 2')],
    ['error: …found the end of the file', put('system/buses.json', '{"buses": [')],
    [
      'error: …not text in UTF-8, UTF-16 or Windows-1252',
      put('system/buses.json', Uint8Array.of(0xef, 0xbb, 0xbf, 0xe3)),
    ],
    // "Кама" in Windows-1251; then "São" in UTF-8 beside "Três" in Windows-1252.
    ...[
      ['\xca\xe0\xec\xe0', 'Êàìà'],
      ['S\xc3\xa3o Tr\xeas', 'Ã£o '],
    ].map(([bytes, read]) => [
      `warning: system/buses.json: line 5…not UTF-8, and read as Windows-1252 it has "${read}"`,
      put('system/buses.json', Uint8Array.from(Buffer.from(TEXT.replaceAll(NAME, bytes), 'latin1'))),
    ]),
    ['error: …the file is a Git LFS pointer', put('system/buses.json', 'version https://git-lfs.github.com/spec/v1\n')],
    [
      'warning: …unknown key "__proto__"',
      put('system/energy_contracts.json', '{"contracts": [], "__proto__": {"a": 1}}'),
      ({ drop }) => drop('contract_bounds'),
    ],
    ...['01/01/2024', '2024-1-1', '2024-01-01T00:00:00', '20240101'].map((text) => [
      `error: …"${text}", expected a real date written YYYY-MM-DD`,
      date(text),
    ]),
    [
      'error: system/hydros.json…decimal comma',
      ({ files }) => {
        files['system/hydros.json'] = JSON.stringify(files['system/hydros.json'], null, 1).replace('0.05', '0,05');
      },
    ],
    [
      'error: system/hydros.json…0,5 looks like a number with a decimal comma',
      ({ files }) => {
        files['system/hydros.json'] = JSON.stringify(files['system/hydros.json'], null, 1).replace('0.05', '0,5');
      },
    ],
  ]);
});
