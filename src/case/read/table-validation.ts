/** Fills a table from the bytes of a Parquet file, checking its columns and every value. */
import type { Table, Vector } from 'apache-arrow';
import { readParquetAsIpc, readParquetShape } from '../../parquet/read-ipc.js';
import { parseDay } from '../days.js';
import { LIMITS } from '../limits.js';
import { didYouMean, nearestName } from '../nearest-name.js';
import type { Column, TableDeclaration } from '../schema/tables.js';
import { beyondLimit, describeNumber, describeValue, quoted } from '../wording.js';
import { arrow } from './arrow.js';
import { decodeColumn, isText } from './parquet-columns.js';
import { columnsOf, type TableFile } from './table-file.js';
import { decodeText } from './text.js';

const MAGIC = 'PAR1';
/** What pandas calls the index that it saves along with a table. */
const INDEX_COLUMN = /^__index_level_\d+__$/;
const CALENDAR = { minimum: parseDay('0001-01-01'), maximum: parseDay('9999-12-31') };

/** What a file that does not start as Parquet is instead. */
function describeImpostor(bytes: Buffer): string {
  const start = bytes.toString('latin1', 0, 6);
  if (start.startsWith('PK')) return 'a zip archive or a spreadsheet';
  if (start.startsWith('\x1f\x8b')) return 'a gzip archive';
  if (start === 'ARROW1') return 'an Arrow (Feather) file';
  const firstLine = decodeText(bytes.subarray(0, 256))?.trimStart().split('\n')[0] ?? '';
  if (/^[[{]/.test(firstLine)) return 'JSON text';
  return /^[\w" ]+[,;\t]/.test(firstLine) ? 'CSV text' : 'of an unknown format';
}

async function decodeTable(bytes: Buffer, file: TableFile): Promise<Table | null> {
  const refuse = (message: string, hint?: string): null => {
    file.error(null, null, message, hint);
    return null;
  };
  if (bytes.toString('latin1', 0, MAGIC.length) !== MAGIC) {
    return refuse(
      `the file is ${describeImpostor(bytes)}, expected Parquet`,
      "save it as Parquet, for example with pandas' to_parquet",
    );
  }
  if (bytes.toString('latin1', bytes.length - MAGIC.length) !== MAGIC) {
    return refuse('malformed Parquet: the file is cut short', 'copy or write it again');
  }
  try {
    const { rows, columns } = await readParquetShape(bytes);
    if (rows > LIMITS.tableRows) return refuse(beyondLimit(`the table has ${rows} rows`, LIMITS.tableRows));
    if (columns > LIMITS.tableColumns)
      return refuse(beyondLimit(`the table has ${columns} columns`, LIMITS.tableColumns));
    return arrow.tableFromIPC(readParquetAsIpc(bytes));
  } catch (error) {
    return refuse(
      `malformed Parquet: ${error instanceof Error ? error.message : error}`,
      'copy or write the file again',
    );
  }
}

function describeExpected(column: Column, found?: number): string {
  return column.type === 'date' ? 'a date' : describeNumber(column.type, column, found);
}

/** Reports the values that are out of place, and returns whether there were none. */
function checkValues(name: string, column: Column, values: Float64Array, vector: Vector, file: TableFile): boolean {
  const { minimum = -Infinity, maximum = Infinity } = column.type === 'date' ? CALENDAR : column;
  const { exclusiveMinimum = -Infinity, exclusiveMaximum = Infinity } = column;
  let isSound = true;
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    const inRange = value >= minimum && value <= maximum && value > exclusiveMinimum && value < exclusiveMaximum;
    if (inRange && (column.type !== 'integer' || Number.isInteger(value))) continue;
    const found = Number.isNaN(value) ? vector.get(row) : value;
    if (found === null && column.optional) continue;
    isSound = false;
    const start = `${name} is ${describeValue(found)}`;
    if (column.isLimit && value > maximum) file.error({ row }, name, beyondLimit(start, maximum));
    else {
      const hint = Number.isNaN(found) && column.optional ? 'where there is no value, write null, not NaN' : undefined;
      file.error({ row }, name, `${start}, expected ${describeExpected(column, value)}`, hint);
    }
  }
  return isSound;
}

function checkColumnNames(found: string[], columns: Record<string, Column>, file: TableFile): void {
  found.forEach((name, index) => {
    if (!Object.hasOwn(columns, name)) {
      if (INDEX_COLUMN.test(name)) return;
      file.warn(
        null,
        null,
        `unknown column ${quoted(name)}, which is not read`,
        didYouMean(name, Object.keys(columns)),
      );
    } else if (found.indexOf(name) < index) file.error(null, name, `the column ${name} is repeated, expected once`);
  });
  for (const [name, column] of Object.entries(columns)) {
    if (column.optional || found.includes(name)) continue;
    const misspelt = nearestName(
      name,
      found.filter((other) => !Object.hasOwn(columns, other)),
    );
    const hint = misspelt
      ? `is ${quoted(misspelt)} meant to be "${name}"?`
      : `the file has ${found.map(quoted).join(', ')}`;
    file.error(null, name, `the column ${name} is missing, expected ${describeExpected(column)} in every row`, hint);
  }
}

/** Returns the names of the file's columns. */
export async function fillTable(file: TableFile, bytes: Buffer, declaration: TableDeclaration): Promise<string[]> {
  const table = await decodeTable(bytes, file);
  if (!table || table.numRows === 0) return [];
  const columns = columnsOf(declaration);
  const found = table.schema.fields.map((field) => field.name);
  checkColumnNames(found, columns, file);
  let hasSoundKeys = true;
  for (const [name, column] of Object.entries(columns)) {
    const vector = table.getChild(name);
    const values = vector && decodeColumn(vector, column.type);
    if (values) file.columns.set(name, values);
    else if (vector) {
      const type = isText(vector.type) ? 'text' : `values of the type ${vector.type}`;
      const hint = `convert the column to ${column.type === 'date' ? 'dates' : 'numbers'} before saving it`;
      file.error(
        null,
        name,
        `the column ${name} holds ${type}, expected ${describeExpected(column)} in every row`,
        hint,
      );
    }
    const isSound = values ? checkValues(name, column, values, vector, file) : !vector && column.optional;
    if (!isSound && name in declaration.key) hasSoundKeys = false;
  }
  if (hasSoundKeys) file.sortRows(table.numRows);
  return found;
}
