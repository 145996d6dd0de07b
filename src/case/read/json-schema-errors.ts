/** Puts ajv's errors into words: what was found, what was expected, and the likely fix. */
import type { ErrorObject } from 'ajv';
import { didYouMean, nearestName } from '../nearest-name.js';
import type { SchemaNode } from '../schema/fields.js';
import { alternatives, beyondLimit, counted, describeNumber, describeValue } from '../wording.js';
import type { JsonObject } from './json-file.js';

export interface Complaint {
  /** The field of the faulty object that is to blame, if it is not the object as a whole. */
  field?: string;
  message: string;
  hint?: string;
}

function describeArray({ minItems, maxItems }: SchemaNode): string {
  if (minItems === undefined) return 'an array';
  return `an array of ${minItems === maxItems ? '' : 'at least '}${counted(minItems, 'item')}`;
}

function describeExpected(schema: SchemaNode, found?: unknown): string {
  if (schema.enum) return alternatives(schema.enum.map((value) => JSON.stringify(value)));
  if (schema.format === 'date') return 'a real date written YYYY-MM-DD';
  if (Array.isArray(schema.type)) {
    const simple = schema.items ? 'an array' : JSON.stringify(schema.default);
    return `${simple} or an object with ${schema.required?.join(' and ')}`;
  }
  if (schema.type === 'integer' || schema.type === 'number') return describeNumber(schema.type, schema, found);
  if (schema.type === 'array') return describeArray(schema);
  return { string: 'text', boolean: 'true or false' }[schema.type as string] ?? 'an object';
}

function hintFor(schema: SchemaNode, found: unknown): string | undefined {
  if (typeof found === 'number' && schema.maximum === 1 && found > 1 && found <= 100) {
    return `it is a fraction: write ${found} % as ${found / 100}`;
  }
  if (typeof found !== 'string') return undefined;
  if (schema.type === 'boolean') return 'write true or false with no quotes';
  if (schema.type === 'integer' || schema.type === 'number') {
    return found.includes(',')
      ? 'write the number with no quotes and a decimal point, not a comma'
      : 'write the number with no quotes';
  }
  return didYouMean(
    found,
    (schema.enum ?? [schema.default]).filter((value) => typeof value === 'string'),
  );
}

function wrongValue(name: string, found: unknown, schema: SchemaNode): Complaint {
  const start = `${name} is ${describeValue(found)}`;
  if (schema.unsupported) {
    const hint = schema.enum ? `the only value supported is ${describeExpected(schema)}` : `remove ${name}`;
    return { message: `${start}, but ${schema.unsupported} is not supported`, hint };
  }
  const [size, most] = Array.isArray(found) ? [found.length, schema.maxItems] : [found, schema.maximum];
  if (schema.isLimit && typeof size === 'number' && most !== undefined && size > most) {
    return { message: beyondLimit(start, most) };
  }
  return { message: `${start}, expected ${describeExpected(schema, found)}`, hint: hintFor(schema, found) };
}

/** The tag of a choice between objects, as a schema of its own. */
function tagSchema({ oneOf = [] }: SchemaNode, tag: string): SchemaNode {
  return { enum: oneOf.flatMap((form) => form.properties?.[tag].enum) };
}

function missingField(field: string, parent: JsonObject, schema: SchemaNode): Complaint {
  const expected = schema.properties?.[field] ?? tagSchema(schema, field);
  const unknownKeys = Object.keys(parent).filter((key) => !Object.hasOwn(schema.properties ?? {}, key));
  const misspelt = nearestName(field, unknownKeys);
  return {
    message: `${field} is missing, expected ${describeExpected(expected)}`,
    hint: misspelt && `is "${misspelt}" meant to be "${field}"?`,
  };
}

/** `name` is what to call the faulty value. Null for an error that another one covers. */
export function complaintOf(
  { keyword, params }: ErrorObject,
  name: string,
  data: unknown,
  schema: SchemaNode,
): Complaint | null {
  if (keyword === 'required') return missingField(params.missingProperty, data as JsonObject, schema);
  if (keyword !== 'discriminator') return wrongValue(name, data, schema);
  if (params.tagValue === undefined) return null;
  return { field: params.tag, ...wrongValue(params.tag, params.tagValue, tagSchema(schema, params.tag)) };
}
