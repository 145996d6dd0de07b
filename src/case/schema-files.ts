/** The declarations of the JSON files as standard JSON schemas, for editors and other tools. */
import type { SchemaNode } from './schema/fields.js';
import { JSON_FILES, schemaName } from './schema/json-files.js';

/** The schema of an optional field, in which null stands for absent. */
function orNull(schema: SchemaNode): SchemaNode {
  return {
    ...schema,
    type: [...new Set([schema.type ?? [], 'null'].flat())],
    ...(schema.enum && { enum: [...schema.enum, null] }),
    ...(schema.oneOf && { oneOf: [...schema.oneOf, { type: 'null' }] }),
  };
}

function standardise(schema: SchemaNode): SchemaNode {
  const { rule, unsupported, isLimit, uniqueBy, ignoreCase, isOptional, discriminator, ...standard } = schema;
  const { properties, required = [], items, additionalProperties, oneOf } = standard;
  const fields = Object.entries(properties ?? {}).map(([key, field]) => [
    key,
    required.includes(key) ? standardise(field) : orNull(standardise(field)),
  ]);
  return {
    ...standard,
    ...(properties && { properties: Object.fromEntries(fields) }),
    ...(items && { items: standardise(items) }),
    ...(additionalProperties && { additionalProperties: standardise(additionalProperties) }),
    ...(oneOf && { oneOf: oneOf.map(standardise) }),
  };
}

/** Each schema by its file name, such as `hydros.schema.json`. */
export function schemaFiles(): Record<string, object> {
  const files = Object.values(JSON_FILES).map(({ path, schema }) => [
    `${schemaName(path)}.schema.json`,
    { $schema: 'http://json-schema.org/draft-07/schema#', title: path, ...standardise(schema as SchemaNode) },
  ]);
  return Object.fromEntries(files);
}
