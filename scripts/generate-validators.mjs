// Compiles schemas/ into the validators that src/case/ checks JSON files with. Compiling them at every start would
// take longer than the rest of reading a small case.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { _, Ajv } from 'ajv';
import standaloneCode from 'ajv/dist/standalone/index.js';

const schemas = new URL('../schemas/', import.meta.url);
const target = new URL('../src/case/generated/', import.meta.url);

/** Has ajv choose among the forms of an object by its tag, so that it reports the faults of that form alone. */
function discriminate(_key, schema) {
  if (!schema?.oneOf) return schema;
  const oneOf = schema.oneOf.filter((form) => form.type !== 'null');
  return { ...schema, oneOf, discriminator: { propertyName: schema.required[0] } };
}

const ajv = new Ajv({
  allErrors: true,
  useDefaults: true,
  discriminator: true,
  allowUnionTypes: true,
  messages: false,
  formats: { date: () => true },
  code: { source: true, esm: true, formats: _`formats` },
});
const names = {};
for (const file of readdirSync(schemas)) {
  const name = file.replace('.schema.json', '');
  names[name] = name;
  ajv.addSchema(JSON.parse(readFileSync(new URL(file, schemas), 'utf8'), discriminate), name);
}

const header = `// @ts-nocheck
import { parseDay } from '../days.js';
const formats = { date: (text) => !Number.isNaN(parseDay(text)) };
`;
mkdirSync(target, { recursive: true });
writeFileSync(new URL('validators.ts', target), header + standaloneCode(ajv, names));
