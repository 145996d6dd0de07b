/** The hydro plants in today's format: `system/hydros.json`, and the tables of their limits and costs. */
import type { Static } from '@sinclair/typebox';
import {
  FRACTION,
  fieldsOf,
  int,
  list,
  NON_NEGATIVE,
  noted,
  num,
  only,
  optional,
  ordered,
  POSITIVE,
  type Rule,
  record,
  text,
} from '../../schema/fields.js';
import { checkHydro, hydroFields as classic } from '../../schema/hydros.js';
import { JSON_FILES, type JsonDeclaration } from '../../schema/json-files.js';
import { OPTIONAL_HYDRO_COSTS } from '../../schema/penalties.js';
import { busId, registry } from '../../schema/registries.js';
import { ID, nullable, TABLES, type TableDeclaration } from '../../schema/tables.js';
import { equipment, STAGE_AND_BLOCK } from './common.js';
import { costRange, FPHA_VIOLATION, REQUIRED_COSTS } from './penalties.js';
import { productionModel } from './production.js';

const powerLimits = {
  min_turbined_m3s: num('A soft minimum, which may be missed at a cost.', NON_NEGATIVE),
  max_turbined_m3s: num('A hard maximum.', NON_NEGATIVE),
  min_generation_mw: num('A soft minimum, which may be missed at a cost.', NON_NEGATIVE),
  max_generation_mw: num('A hard maximum.', NON_NEGATIVE),
};

const ORDERED_LIMITS: { rule: Rule<Record<keyof typeof powerLimits, number>> } = {
  rule: (value, report) => {
    ordered('min_turbined_m3s', 'max_turbined_m3s')(value, report);
    ordered('min_generation_mw', 'max_generation_mw')(value, report);
  },
};

const unitGroup = record(
  'A group of units.',
  { id: int('Its number, unique in the plant.'), name: text('A label.'), bus_id: busId, ...powerLimits },
  ORDERED_LIMITS,
);

function influences(description: string) {
  const item = record('A plant and its weight.', {
    hydro_id: int('The plant.'),
    factor: num('The weight.', NON_NEGATIVE),
  });
  return list(description, item, { default: [], uniqueBy: ['hydro_id'] });
}

const tailraceFlow = record('The flows that raise the river below the dam, beside the turbined flow.', {
  own_outflow_factor: num("The weight of the plant's own outflow.", { ...NON_NEGATIVE, default: 1 }),
  outflow_influences: influences('Other plants whose outflow counts.'),
  incremental_inflow_influences: influences('Plants whose incremental inflow counts.'),
});

const ownCosts = record("The plant's own costs, in place of those of `penalties.json`.", {
  ...fieldsOf(
    { ...REQUIRED_COSTS, inflow_nonnegativity_cost: OPTIONAL_HYDRO_COSTS.inflow_nonnegativity_cost },
    (description) => optional(num(description, NON_NEGATIVE)),
  ),
  fpha_violation_cost: only('novomodelo', optional(num(FPHA_VIOLATION, NON_NEGATIVE))),
});

const hydro = record(
  'A plant.',
  {
    ...equipment,
    downstream_id: classic.downstream_id,
    travel_time_hours: optional(num('The time that this water takes to get there.', NON_NEGATIVE)),
    reservoir: classic.reservoir,
    outflow: classic.outflow,
    spillage: only(
      'novomodelo',
      optional(
        record(
          'Hard limits on spilled flow.',
          {
            min_spillage_m3s: optional(num('The minimum, if any.', NON_NEGATIVE)),
            max_spillage_m3s: optional(num('The maximum, if any.', NON_NEGATIVE)),
          },
          { rule: ordered('min_spillage_m3s', 'max_spillage_m3s') },
        ),
      ),
    ),
    generation: noted(
      record(
        'The power house as a whole.',
        {
          model: productionModel('How flow becomes power, where `hydro_production_models.json` does not say.'),
          ...powerLimits,
        },
        ORDERED_LIMITS,
      ),
      {
        follows: {
          cobre:
            "A plant's own minimum turbined flow and generation have no effect, and its maxima apply at each bus, not to the sum.",
        },
      },
    ),
    unit_groups: list('The groups of units, each at a bus.', unitGroup, { minItems: 1, uniqueBy: ['id'] }),
    specific_productivity_mw_per_m3s_per_m: optional(num('The power of 1 m³/s under a head of 1 m.', NON_NEGATIVE)),
    tailrace: classic.tailrace,
    tailrace_flow: only('novomodelo', optional(tailraceFlow)),
    hydraulic_losses: classic.hydraulic_losses,
    efficiency: optional(
      record('The efficiency of turbines and generators.', {
        ...classic.efficiency.properties,
        value: num('A fraction.', FRACTION),
      }),
    ),
    evaporation: classic.evaporation,
    diversion: optional(
      record(
        'A channel to another plant.',
        {
          downstream_id: int('That plant.'),
          max_flow_m3s: optional(
            num('Its capacity; unlimited if left out, which Cobre 0.18 does not allow.', NON_NEGATIVE),
          ),
        },
        { inCobre: { required: ['downstream_id', 'max_flow_m3s'] } },
      ),
    ),
    filling: noted(
      optional(
        record('The filling of the dead volume, which lasts until `entry_stage_id`.', {
          start_stage_id: int('The first stage of filling.'),
          filling_min_rate_m3s: num('The least flow that should be held back meanwhile.', {
            ...NON_NEGATIVE,
            default: 0,
          }),
        }),
      ),
      {
        differs: {
          current: [
            'A plant with `filling` never diverts there. Here it diverts once it operates, with a warning.',
            'They take an initial storage above 0 only if `start_stage_id` is 0. Here it may be the id of any first stage.',
          ],
        },
        follows: { cobre: 'An absent or filling plant pays for the minima that it cannot meet.' },
      },
    ),
    penalties: optional(ownCosts),
  },
  { rule: checkHydro },
);

export type HydroInput = Static<typeof hydro>;

export const HYDRO_FILES = {
  hydros: {
    ...JSON_FILES.hydros,
    schema: noted(registry('hydros', 'The hydro plants.', hydro), {
      differs: {
        cobre:
          "In Cobre the withdrawal of an absent plant has no slack, and the stage's maximum storage holds for it. Here such a plant is as in Novomodelo.",
      },
    }),
  },
} satisfies Record<string, JsonDeclaration>;

const { filling_inflow_m3s, ...classicBounds } = TABLES.hydroBounds.values;
const { fpha_turbined_cost, ...classicCosts } = TABLES.hydroPenalties.values;

export const HYDRO_TABLES = {
  hydroBounds: {
    ...TABLES.hydroBounds,
    key: { hydro_id: ID, ...STAGE_AND_BLOCK },
    values: {
      ...classicBounds,
      min_diversion_m3s: nullable('The least diverted flow.', NON_NEGATIVE),
      min_spillage_m3s: nullable('The least spilled flow.', NON_NEGATIVE),
      max_spillage_m3s: nullable('The most spilled flow.', NON_NEGATIVE),
      filling_min_rate_m3s: nullable('The least flow that a filling plant should hold back.', NON_NEGATIVE),
    },
    mergesRepeats: 'disjoint',
  },
  groupBounds: {
    path: 'constraints/hydro_unit_group_bounds.parquet',
    description: "A unit group's limits.",
    key: { hydro_id: ID, hydro_unit_group_id: ID, ...STAGE_AND_BLOCK },
    values: {
      min_turbined_m3s: nullable('The least turbined flow, a soft limit.', NON_NEGATIVE),
      max_turbined_m3s: nullable('The most turbined flow, a hard limit.', NON_NEGATIVE),
      min_generation_mw: nullable('The least generation.', NON_NEGATIVE),
      max_generation_mw: nullable('The most generation.', NON_NEGATIVE),
    },
    mergesRepeats: 'disjoint',
  },
  hydroPenalties: {
    ...TABLES.hydroPenalties,
    values: {
      ...classicCosts,
      turbined_cost: nullable(REQUIRED_COSTS.turbined_cost, costRange('turbined_cost')),
      diversion_cost: nullable(REQUIRED_COSTS.diversion_cost, costRange('diversion_cost')),
      fpha_violation_cost: { ...nullable(FPHA_VIOLATION, POSITIVE), only: 'novomodelo' },
    },
  },
} satisfies Record<string, TableDeclaration>;
