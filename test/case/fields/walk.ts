/** Lists every field of the exported schemas and every table column, and changes one wherever a case has it. */
import { columnsOf } from '../../../src/case/read/table-file.js';
import { TABLES } from '../../../src/case/schema/tables.js';
import { schemaFiles } from '../../../src/case/schema-files.js';

/** In a path, the step into every item of an array or every value of a map. */
const EACH = '*';

function leaves(schema, path) {
  const below = [
    ...Object.entries(schema.properties ?? {}).flatMap(([key, field]) => leaves(field, [...path, key])),
    ...[schema.items, schema.additionalProperties].flatMap((each) => (each ? leaves(each, [...path, EACH]) : [])),
    ...(schema.oneOf ?? []).flatMap((form) => (form.properties ? leaves(form, path) : [])),
  ];
  return below.length > 0 ? below : [{ path, schema }];
}

/** Each field by a name such as `hydros:hydros.*.bus_id` or `line_bounds:*.direct_mw`. */
export const FIELDS = new Map(
  [
    ...Object.values(schemaFiles()).flatMap((schema) =>
      leaves(schema, []).map((leaf) => ({ file: schema.title, ...leaf })),
    ),
    ...Object.values(TABLES).flatMap((table) =>
      Object.entries(columnsOf(table)).map(([column, schema]) => ({ file: table.path, path: [EACH, column], schema })),
    ),
  ].map((field) => [`${field.file.replace(/^.*\/|\..*$/g, '')}:${field.path.join('.')}`, field]),
);

/** The `[parent, key]` of each value that the draft gives the field. */
export function placesOf(draft, { file, path }) {
  const step = (places, name) =>
    places.flatMap(([parent, key]) => {
      const value = parent[key];
      if (typeof value !== 'object' || value === null) return [];
      return (name === EACH ? Object.keys(value) : [name]).map((next) => [value, next]);
    });
  return path
    .reduce(step, [[draft, file]])
    .filter(([parent, key]) => parent[key] !== undefined && parent[key] !== null);
}

const swap = (a, b) => (value) => (value === a ? b : value === b ? a : value);
const times = (factor) => (value) => value * factor;
const later = (days) => (date) => new Date(Date.parse(date) + days * 86_400_000).toISOString().slice(0, 10);

/** Ways to change the field's values, to try in turn. Some will make a case invalid, and those are passed over. */
export function changesOf({ schema }) {
  const is = (type) => [schema.type].flat().includes(type);
  if (schema.enum)
    return schema.enum
      .filter((value) => value !== null)
      .reverse()
      .map((value) => () => value);
  if (is('boolean')) return [(value) => !value];
  if (is('date') || schema.format === 'date') return [later(-2), later(2), later(31)];
  if (is('integer'))
    return [swap(0, 1), swap(1, 2), (value) => value + 1, (value) => value - 1, swap(0, 2), swap(2, 4), () => 1];
  return is('number') ? [times(0.7), times(1.1), times(1e-3), times(1e3), () => 0.5] : [];
}
