/** Reads every file of a case and checks each on its own: the structural and schema layers of validation. */
import type { Static } from '@sinclair/typebox';
import type { Finding } from '../../errors.js';
import type { Findings } from '../findings.js';
import { LIMITS } from '../limits.js';
import type { SchemaNode } from '../schema/fields.js';
import { JSON_FILES, type JsonDeclaration } from '../schema/json-files.js';
import { TABLES, type TableDeclaration } from '../schema/tables.js';
import { describeValue, EntityNames } from '../wording.js';
import { CaseDirectory } from './directory.js';
import { isObject, JsonFile, KIND_OF_LIST } from './json-file.js';
import { findDecimalCommas, findSyntaxFaults, type SyntaxFault } from './json-syntax.js';
import { validateJson } from './json-validation.js';
import { findLaterKey, LATER_KEYS, type LaterKey, laterFormatMessage } from './later-format.js';
import { type Row, TableFile } from './table-file.js';
import { fillTable } from './table-validation.js';
import { decodeText, findGarbledText } from './text.js';

/** Every file that a case may have. One that is absent is there as an empty one. */
export type Inputs = { [K in keyof typeof JSON_FILES]: JsonFile<Static<(typeof JSON_FILES)[K]['schema']>> } & {
  [K in keyof typeof TABLES]: TableFile<Row<(typeof TABLES)[K]>>;
};

const KNOWN_PATHS = [...Object.values(JSON_FILES), ...Object.values(TABLES)].flatMap((file) =>
  'olderPath' in file ? [file.path, file.olderPath] : [file.path],
);

class InputReader {
  private readonly names = new EntityNames();

  constructor(
    private readonly directory: CaseDirectory,
    private readonly findings: Findings,
  ) {}

  readJson({ path, schema, ifAbsent }: JsonDeclaration): JsonFile | null {
    if (!this.directory.has(path)) {
      if (ifAbsent) return new JsonFile(path, '{}', ifAbsent, this.findings, this.names);
      this.findings.add('error', path, 'the file is missing, and every case needs it');
      return null;
    }
    const file = this.parse(path);
    if (!file) return null;
    this.refuseLaterFormat(findLaterKey(file, file.data));
    validateJson(file, schema as SchemaNode);
    this.learnNames(file.data as object);
    return file;
  }

  async readTable(declaration: TableDeclaration): Promise<TableFile> {
    const { path: main, olderPath = main } = declaration;
    const [path = main, older] = [...new Set([main, olderPath])].filter((name) => this.directory.has(name));
    if (older) this.findings.add('warning', older, `the file is not read, since ${main} takes its place`);
    const file = new TableFile(path, declaration, this.findings, this.names);
    const bytes = this.directory.has(path) && this.directory.read(path, LIMITS.parquetBytes);
    const columns = bytes ? await fillTable(file, bytes, declaration) : [];
    const key = columns.find((name) => LATER_KEYS.includes(name));
    this.refuseLaterFormat(key === undefined ? undefined : { file, item: null, key });
    return file;
  }

  private parse(path: string): JsonFile | null {
    const bytes = this.directory.read(path, LIMITS.jsonBytes);
    if (!bytes) return null;
    const text = decodeText(bytes);
    if (text === null) {
      this.findings.add('error', path, 'the file is not text in UTF-8, UTF-16 or Windows-1252', 'save it as UTF-8');
      return null;
    }
    const faults = findSyntaxFaults(text);
    const file = new JsonFile(path, text, faults.length > 0 ? null : JSON.parse(text), this.findings, this.names);
    const report = (severity: Finding['severity'], { offset, message, hint }: SyntaxFault): void =>
      this.findings.add(severity, path, message, hint, () => ({ place: file.positionOf(offset) }));
    const offset = findGarbledText(bytes);
    if (offset >= 0) {
      const message = `the file is not UTF-8, and read as Windows-1252 it has "${text.slice(offset, offset + 4)}"`;
      report('warning', { offset, message, hint: 'if that is not the text that you wrote, save the file as UTF-8' });
    }
    for (const fault of faults) report('error', fault);
    for (const doubt of faults.length === 0 ? findDecimalCommas(text) : []) report('warning', doubt);
    if (isObject(file.data)) return file;
    if (faults.length === 0) file.error(null, null, `the file holds ${describeValue(file.data)}, expected an object`);
    return null;
  }

  private refuseLaterFormat(found: LaterKey | undefined): void {
    if (!found) return;
    this.findings.clear();
    found.file.error(found.item, found.key, laterFormatMessage(found.key));
    this.findings.throwIfInvalid();
  }

  private learnNames(contents: object): void {
    for (const [list, items] of Object.entries(contents)) {
      if (!Object.hasOwn(KIND_OF_LIST, list) || !Array.isArray(items)) continue;
      for (const item of items)
        if (typeof item?.name === 'string') this.names.add(KIND_OF_LIST[list], item.id, item.name);
    }
  }
}

/** The result matches its type only if `findings` has no error; a JSON file that cannot be parsed is null. */
export async function readInputs(root: string, findings: Findings): Promise<Inputs> {
  const directory = new CaseDirectory(root, findings);
  directory.checkNames(KNOWN_PATHS);
  const reader = new InputReader(directory, findings);
  const inputs: Record<string, unknown> = {};
  for (const [name, declaration] of Object.entries(JSON_FILES)) inputs[name] = reader.readJson(declaration);
  for (const [name, declaration] of Object.entries(TABLES)) inputs[name] = await reader.readTable(declaration);
  return inputs as Inputs;
}
