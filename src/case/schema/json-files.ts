/**
 * Every JSON file of a case.
 *
 * This is the format of Cobre 0.4 and 0.5. Money is in $. The arrays of lines, hydros and thermals may be empty, and
 * an optional file with no rows counts as absent. A JSON file may carry a `version`, which is not used. Where a key or
 * a file is given in both its older and its present form, the present one wins, with a warning.
 *
 * Entities, stages and rows may come in any order, and ids may have gaps. Order counts only in cost and deficit
 * segments, `stage_ranges`, `values_m3s`, lists of coefficients, the members of a correlation group, stopping rules
 * and repeated rows.
 *
 * A limit comes from the row of its `…_bounds` table, else from the entity. A cost comes from the row of its
 * `penalty_overrides_…` table, else from the entity, else from `penalties.json`. A row never carries over to later
 * stages. Block factors multiply the result.
 */
import { basename } from 'node:path/posix';
import type { TSchema } from '@sinclair/typebox';
import type { Format } from '../formats.js';
import { exchangeFactorsSchema, loadFactorsSchema, sourceFactorsSchema } from './block-factors.js';
import { carriedOverFile } from './carried-over.js';
import { configSchema } from './config.js';
import { constraintsSchema } from './constraints.js';
import { correlationSchema } from './correlation.js';
import { hydrosSchema } from './hydros.js';
import { initialConditionsSchema } from './initial-conditions.js';
import { penaltiesSchema } from './penalties.js';
import { productionModelsSchema } from './production-models.js';
import {
  busesSchema,
  contractsSchema,
  linesSchema,
  pumpingStationsSchema,
  sourcesSchema,
  thermalsSchema,
} from './registries.js';
import { stagesSchema } from './stages.js';

export interface JsonDeclaration {
  path: string;
  schema: TSchema;
  /** What an absent file stands for. A file without it is required. */
  ifAbsent?: object;
  /** The one dialect that has the file, and the one in which it is required in spite of `ifAbsent`. */
  only?: Format;
  requiredIn?: Format;
  /** The file that a case must have if it lacks this one. */
  orElse?: string;
}

/** What a file's schema is called: its own name, but for one that Cobre shortens. */
export function schemaName(path: string): string {
  return basename(path, '.json').replace('hydro_production_models', 'production_models');
}

export const JSON_FILES = {
  config: { path: 'config.json', schema: configSchema },
  stages: { path: 'stages.json', schema: stagesSchema },
  penalties: { path: 'penalties.json', schema: penaltiesSchema },
  initialConditions: { path: 'initial_conditions.json', schema: initialConditionsSchema },
  buses: { path: 'system/buses.json', schema: busesSchema },
  lines: { path: 'system/lines.json', schema: linesSchema },
  hydros: { path: 'system/hydros.json', schema: hydrosSchema },
  thermals: { path: 'system/thermals.json', schema: thermalsSchema },
  sources: {
    path: 'system/non_controllable_sources.json',
    schema: sourcesSchema,
    ifAbsent: { non_controllable_sources: [] },
  },
  pumpingStations: {
    path: 'system/pumping_stations.json',
    schema: pumpingStationsSchema,
    ifAbsent: { pumping_stations: [] },
  },
  contracts: { path: 'system/energy_contracts.json', schema: contractsSchema, ifAbsent: { contracts: [] } },
  productionModels: {
    path: 'system/hydro_production_models.json',
    schema: productionModelsSchema,
    ifAbsent: { production_models: [] },
  },
  loadFactors: { path: 'scenarios/load_factors.json', schema: loadFactorsSchema, ifAbsent: { load_factors: [] } },
  sourceFactors: {
    path: 'scenarios/non_controllable_factors.json',
    schema: sourceFactorsSchema,
    ifAbsent: { non_controllable_factors: [] },
  },
  correlation: {
    path: 'scenarios/correlation.json',
    schema: correlationSchema,
    ifAbsent: { method: 'spectral', profiles: {}, schedule: [] },
  },
  exchangeFactors: {
    path: 'constraints/exchange_factors.json',
    schema: exchangeFactorsSchema,
    ifAbsent: { exchange_factors: [] },
  },
  constraints: {
    path: 'constraints/generic_constraints.json',
    schema: constraintsSchema,
    ifAbsent: { constraints: [] },
  },
  carriedOver: carriedOverFile({}, {}, { classic: 'Cobre runs the case without this file.' }),
} satisfies Record<string, JsonDeclaration>;
