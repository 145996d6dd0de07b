/** `carried_over.json`: what a study has from a longer one that it is a part of. The file is this program's own. */
import type { TProperties } from '@sinclair/typebox';
import { FILE_HEADER, int, list, NON_NEGATIVE, noted, num, record } from './fields.js';
import { BY_PLANT } from './initial-conditions.js';
import type { ByProgram } from './notes.js';

const fillingTargets = list(
  'Targets in place of those that follow from the initial storage and the filling rates.',
  record('A target.', {
    stage_id: int('A stage in which the plant fills.'),
    value_hm3: num('The storage to reach by its end; 0 for no target.', NON_NEGATIVE),
  }),
  { default: [], uniqueBy: ['stage_id'] },
);

/** `ofStudy` and `ofPlant` are the fields that only one format has. */
export function carriedOverFile<S extends TProperties, P extends TProperties>(
  ofStudy: S,
  ofPlant: P,
  differs: ByProgram,
) {
  const plant = record('A plant.', { hydro_id: int('The plant.'), filling_targets: fillingTargets, ...ofPlant });
  const schema = record(
    'What the study has from a longer one, and no other file can state. `cobre derive` writes it where it is needed. Other programs do not read it.',
    { ...FILE_HEADER, ...ofStudy, hydros: list('The hydro plants.', plant, { ...BY_PLANT, default: [] }) },
  );
  return { path: 'carried_over.json', schema: noted(schema, { differs }), ifAbsent: { hydros: [] } };
}
