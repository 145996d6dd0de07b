/** Reads the files of a case and checks each on its own: the structural and schema layers of validation. */
import type { Static } from '@sinclair/typebox';
import type { ValidateFunction } from 'ajv';
import type { Finding } from '../../errors.js';
import type { Findings } from '../findings.js';
import type { Format } from '../formats.js';
import { LIMITS } from '../limits.js';
import type { SchemaNode } from '../schema/fields.js';
import { type JsonDeclaration, schemaName } from '../schema/json-files.js';
import type { TableDeclaration } from '../schema/tables.js';
import { describeValue, EntityNames } from '../wording.js';
import { CaseDirectory } from './directory.js';
import { ABSENT, isObject, JsonFile, KIND_OF_LIST } from './json-file.js';
import { findDecimalCommas, parseJson, type SyntaxFault } from './json-syntax.js';
import { validateJson } from './json-validation.js';
import type { StoredTable } from './stored-table.js';
import { type Row, TableFile } from './table-file.js';
import { fillTable } from './table-validation.js';
import { decodeText, findGarbledText } from './text.js';
import { fillWideTable, isWide } from './wide-table.js';

/** Every file that a case may have, from their declarations. One that is absent is there as an empty one. */
export type FilesOf<J extends Record<string, JsonDeclaration>, T extends Record<string, TableDeclaration>> = {
  [K in keyof J]: JsonFile<Static<J[K]['schema']>>;
} & { [K in keyof T]: TableFile<Row<T[K]>> };

/** Each module has a format's validators by the names of their schemas. Only the one that a case needs is loaded. */
const VALIDATORS: Record<Format, () => Promise<object>> = {
  classic: () => import('../generated/validators.js'),
  novomodelo: () => import('../generated/validators-novomodelo.js'),
  cobre: () => import('../generated/validators-cobre.js'),
};

/** Called as a long step goes on, as often as that step likes. */
export type OnProgress = (step: string, done: number, total: number) => void;

export class CaseReader {
  readonly directory: CaseDirectory;
  /** The tables that were read under another name than the one declared. */
  readonly tablePaths = new Map<string, string>();
  private readonly names = new EntityNames();
  private readonly parsed = new Map<string, JsonFile | null>();

  /** Throws a CobreError if the directory cannot be read. */
  constructor(
    root: string,
    readonly findings: Findings,
    private readonly onProgress?: OnProgress,
  ) {
    this.directory = new CaseDirectory(root, findings);
  }

  /** A JSON file, not yet checked against a schema. Null if it is absent, or after reporting why it is of no use. */
  parse(path: string): JsonFile | null {
    if (!this.parsed.has(path)) this.parsed.set(path, this.directory.has(path) ? this.parseAfresh(path) : null);
    return this.parsed.get(path) ?? null;
  }

  /** Null after an error that leaves nothing to read. */
  async readJson({ path, schema, ifAbsent, requiredIn }: JsonDeclaration, format: Format): Promise<JsonFile | null> {
    if (!this.directory.has(path)) {
      if (ifAbsent && requiredIn !== format) return new JsonFile(path, ABSENT, ifAbsent, this.findings, this.names);
      const hint = ifAbsent && `if there is nothing to list, write ${JSON.stringify(ifAbsent)}`;
      this.findings.add('error', path, 'the file is missing, and every case needs it', hint);
      return null;
    }
    const file = this.parse(path);
    if (!file) return null;
    const validators = (await VALIDATORS[format]()) as Record<string, ValidateFunction>;
    validateJson(file, schema as SchemaNode, validators[schemaName(path)], format);
    this.learnNames(file.data as object);
    return file;
  }

  /** A table with the names of the columns that its file has, known or not. */
  async readTable(declaration: TableDeclaration): Promise<{ table: TableFile; columns: string[] }> {
    const path = this.findTable(declaration);
    const table = this.emptyTable({ ...declaration, path: path ?? declaration.path });
    const stored = path === undefined ? null : await this.openTable(table);
    if (!stored || stored.rowCount === 0) return { table, columns: [] };
    const plants = declaration.mayBeWide && this.names.ofKind('hydro');
    if (plants && isWide(stored, plants)) fillWideTable(table, stored, plants);
    else fillTable(table, stored);
    return { table, columns: stored.headings.filter((heading) => heading !== null) };
  }

  emptyTable(declaration: TableDeclaration): TableFile {
    return new TableFile(declaration.path, declaration, this.findings, this.names);
  }

  /** The file to read a table from, if the case has one. */
  private findTable({ path: main, olderPath }: TableDeclaration): string | undefined {
    const [current, older] = [main, olderPath].map((name) => (name ? this.directory.formsOf(name) : []));
    const [path, twin] = current.length > 0 ? current : older;
    for (const other of current.length > 0 ? older : [])
      this.findings.add('warning', other, `the file is not read, since ${path} takes its place`);
    if (twin) {
      const hint = 'keep the one that is up to date, and move the other out of the case';
      this.findings.add('error', twin, `the case has ${path} too, expected one form of the table`, hint);
    } else if (path && path !== main) this.tablePaths.set(main, path);
    return path;
  }

  private async openTable(table: TableFile): Promise<StoredTable | null> {
    const isParquet = table.path.endsWith('.parquet');
    const onRead = (done: number, total: number): void => this.onProgress?.(`Reading ${table.path}`, done, total);
    onRead(0, 1);
    const bytes = this.directory.read(table.path, isParquet ? LIMITS.parquetBytes : LIMITS.csvBytes);
    if (!bytes) return null;
    const columnLimit = table.declaration.mayBeWide ? LIMITS.wideTableColumns : LIMITS.tableColumns;
    // Each reader takes a while to load, so only the one that is needed is.
    if (isParquet) return (await import('./parquet-table.js')).openParquet(bytes, table, columnLimit);
    return (await import('./csv/table.js')).openCsv(bytes, table, this.findings, columnLimit, onRead);
  }

  private parseAfresh(path: string): JsonFile | null {
    const bytes = this.directory.read(path, LIMITS.jsonBytes);
    if (!bytes) return null;
    const text = decodeText(bytes);
    if (text === null) {
      this.findings.add('error', path, 'the file is not text in UTF-8, UTF-16 or Windows-1252', 'save it as UTF-8');
      return null;
    }
    const { data, faults } = parseJson(text);
    const file = new JsonFile(path, text, data, this.findings, this.names);
    const report = (severity: Finding['severity'], { offset, message, hint }: SyntaxFault): void =>
      this.findings.add(severity, path, message, hint, () => ({ place: file.positionOf(offset) }));
    const offset = findGarbledText(bytes);
    if (offset >= 0) {
      const message = `the file is not UTF-8, and read as Windows-1252 it has "${text.slice(offset, offset + 4)}"`;
      report('warning', { offset, message, hint: 'if that is not the text that you wrote, save the file as UTF-8' });
    }
    for (const fault of faults) report('error', fault);
    for (const doubt of faults.length === 0 ? findDecimalCommas(text) : []) report(doubt.severity, doubt);
    if (isObject(file.data)) return file;
    if (faults.length === 0) file.error(null, null, `the file holds ${describeValue(file.data)}, expected an object`);
    return null;
  }

  private learnNames(contents: object): void {
    for (const [list, items] of Object.entries(contents)) {
      if (!Object.hasOwn(KIND_OF_LIST, list) || !Array.isArray(items)) continue;
      for (const item of items)
        if (typeof item?.name === 'string') this.names.add(KIND_OF_LIST[list], item.id, item.name);
    }
  }
}
