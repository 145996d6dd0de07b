/**
 * Every file of a case in today's format. A file that the 0.5 format has too goes by the same name in the code.
 *
 * This is the format of Novomodelo 0.23 and Cobre 0.18. Money is in $. An unknown JSON key is an error, and an unknown
 * column gets a warning. Other files and folders at the top of a case, such as `conversion_manifest.json` or a
 * boundary policy, are left alone.
 *
 * Entities, stages and rows may come in any order. A limit or a price comes from the block's row of its `…_bounds`
 * table, else from the stage's row, else from the entity, column by column. Rows may repeat a key only if they set
 * different columns. A penalty comes from the `penalty_overrides_…` table, else from the entity, else from
 * `penalties.json`.
 */
import type { JsonDeclaration } from '../../schema/json-files.js';
import { CONDITION_FILES } from './boundary-conditions.js';
import { CARRIED_OVER } from './carried-over.js';
import { configSchema } from './config.js';
import { CONSTRAINT_FILES, CONSTRAINT_TABLES } from './constraints.js';
import { HYDRO_FILES, HYDRO_TABLES } from './hydros.js';
import { penaltiesSchema } from './penalties.js';
import { POWER_FILES, POWER_TABLES } from './power.js';
import { PRODUCTION_FILES, PRODUCTION_TABLES } from './production.js';
import { SCENARIO_FILES, SCENARIO_TABLES } from './scenarios.js';
import { stagesSchema } from './stages.js';

/** The registries come first, so that a finding in a later file can give an entity's name. */
export const CURRENT_FILES = {
  config: { path: 'config.json', schema: configSchema },
  stages: { path: 'stages.json', schema: stagesSchema },
  penalties: { path: 'penalties.json', schema: penaltiesSchema },
  ...HYDRO_FILES,
  ...POWER_FILES,
  ...PRODUCTION_FILES,
  ...CONDITION_FILES,
  carriedOver: CARRIED_OVER,
  ...SCENARIO_FILES,
  ...CONSTRAINT_FILES,
} satisfies Record<string, JsonDeclaration>;

export const CURRENT_TABLES = {
  ...PRODUCTION_TABLES,
  ...SCENARIO_TABLES,
  ...HYDRO_TABLES,
  ...POWER_TABLES,
  ...CONSTRAINT_TABLES,
};
