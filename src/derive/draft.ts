/** The files of a case, read for editing. Those that no edit changes are copied as they are. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type CurrentInputs, readCurrentInputs } from '../case/current/inputs.js';
import { Findings } from '../case/findings.js';
import type { Format } from '../case/formats.js';
import { applySettings } from '../case/read/apply-settings.js';
import { type Inputs, readInputs } from '../case/read/inputs.js';
import { JsonFile } from '../case/read/json-file.js';
import { CaseReader } from '../case/read/reader.js';
import { TableFile } from '../case/read/table-file.js';
import type { Setting } from '../case/settings.js';
import { formatJson, writeFileAtomically } from '../output/files.js';
import { textOf } from './json-text.js';
import { encodeTable, type TableRow } from './table-bytes.js';

export class Draft {
  /** What the user should know of the edits. */
  readonly notes: string[] = [];
  /** The same files, for edits that only one format needs. */
  readonly classic: Inputs | null;
  readonly current: CurrentInputs | null;
  readonly tables: TableFile[];
  private readonly texts = new Map<JsonFile, { before: string | null; now: () => string }>();
  private readonly added = new Map<string, object | null>();
  private readonly rows = new Map<TableFile, TableRow[]>();

  /** Edits are made to the `data` of the JSON files of `inputs`, in place. */
  private constructor(
    private readonly source: string,
    readonly inputs: Inputs | CurrentInputs,
    unread: CaseReader,
    hasSettings: boolean,
  ) {
    this.classic = 'exchangeFactors' in inputs ? inputs : null;
    this.current = 'exchangeFactors' in inputs ? null : inputs;
    const files: unknown[] = Object.values(inputs);
    this.tables = files.filter((file) => file instanceof TableFile);
    for (const file of files) {
      if (!(file instanceof JsonFile && file.isPresent)) continue;
      const now = textOf(file, unread.parse(file.path) as JsonFile);
      const mayBeSet = hasSettings && (file === inputs.config || file === inputs.stages);
      this.texts.set(file, { before: mayBeSet ? null : now(), now });
    }
  }

  /** Throws an InvalidCaseError if a setting is not sound. */
  static async read(directory: string, format: Format, settings: Setting[]): Promise<Draft> {
    const [reader, unread] = [0, 1].map(() => new CaseReader(directory, new Findings()));
    for (const each of [reader, unread]) applySettings(each, settings);
    const inputs = await (format === 'classic' ? readInputs(reader) : readCurrentInputs(reader, format));
    reader.findings.throwIfInvalid();
    return new Draft(directory, inputs, unread, settings.length > 0);
  }

  /** For a file that the case need not have. Null leaves it out. */
  replaceJson({ path }: JsonFile, contents: object | null): void {
    this.added.set(path, contents);
  }

  rowsOf(table: TableFile): TableRow[] {
    return this.rows.get(table) ?? [...table];
  }

  /** A table with no rows is left out. */
  replaceRows(table: TableFile, rows: TableRow[]): void {
    this.rows.set(table, rows);
  }

  write(directory: string): void {
    const put = (path: string, contents: Uint8Array | string): void =>
      writeFileAtomically(join(directory, path), contents);
    const original = (path: string): Buffer => readFileSync(join(this.source, path));
    for (const [{ path }, { before, now }] of this.texts) {
      if (this.added.has(path)) continue;
      const text = now();
      put(path, text === before ? original(path) : text);
    }
    for (const [path, contents] of this.added) if (contents) put(path, `${formatJson(contents)}\n`);

    const isCsv = ({ path }: TableFile): boolean => !path.endsWith('.parquet');
    const given = this.tables.filter(({ length }) => length > 0);
    for (const table of this.tables) {
      const rows = this.rows.get(table);
      if (!rows && table.length > 0) put(table.path, original(table.path));
      if (!rows?.length) continue;
      const asCsv = table.length > 0 ? isCsv(table) : given.some(isCsv);
      put(table.path.replace(/\.\w+$/, asCsv ? '.csv' : '.parquet'), encodeTable(table, rows, asCsv));
    }
  }
}
