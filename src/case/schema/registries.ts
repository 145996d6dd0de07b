/** The registries of `system/`, but for the hydro plants. */
import type { Static, TObject, TProperties } from '@sinclair/typebox';
import type { Reporter } from '../findings.js';
import {
  choice,
  fieldsOf,
  int,
  list,
  listFile,
  NON_NEGATIVE,
  num,
  optional,
  ordered,
  type Rule,
  record,
  text,
  typed,
} from './fields.js';
import { curtailmentCost, deficitSegments, excessCost, exchangeCost } from './penalties.js';
import { GNL } from './stages.js';

export const identity = { id: int('Its number, unique among its kind.'), name: text('A label.') };
export const busId = int('The bus that it is connected to.');
export const service = {
  entry_stage_id: optional(int('The first stage in service.')),
  exit_stage_id: optional(int('The first stage out of service.')),
};

export interface ServiceInput {
  entry_stage_id?: number;
  exit_stage_id?: number;
}

export function entersBeforeExit(entity: ServiceInput, report: Reporter): void {
  const { entry_stage_id: entry = -Infinity, exit_stage_id: exit = Infinity } = entity;
  if (entry < exit) return;
  report.error(
    entity,
    'exit_stage_id',
    `exit_stage_id is ${exit}, expected more than entry_stage_id, which is ${entry}`,
  );
}

export function registry<K extends string, P extends TProperties>(key: K, description: string, entity: TObject<P>) {
  return listFile(key, list(description, entity, { uniqueBy: ['id'] }));
}

/** An object with a minimum and a maximum. */
export function limits<K extends string>(description: string, min: K, max: K) {
  const names = { [min]: 'The minimum.', [max]: 'The maximum.' } as Record<K, string>;
  const fields = fieldsOf(names, (words) => num(words, NON_NEGATIVE));
  return record(description, fields, { rule: ordered(min, max) as Rule<unknown> });
}

export const busesSchema = registry(
  'buses',
  'The nodes of the grid.',
  record('A bus.', { ...identity, deficit_segments: optional(deficitSegments), excess_cost: optional(excessCost) }),
);

export const linesSchema = registry(
  'lines',
  'The links between buses.',
  record(
    'A line.',
    {
      ...identity,
      ...service,
      source_bus_id: int('The bus at one end.'),
      target_bus_id: int('The bus at the other.'),
      capacity: record('The most power that may be sent.', {
        direct_mw: num('From source to target.', NON_NEGATIVE),
        reverse_mw: num('From target to source.', NON_NEGATIVE),
      }),
      losses_percent: num('The part of the power sent that does not arrive.', {
        minimum: 0,
        exclusiveMaximum: 100,
        default: 0,
      }),
      exchange_cost: optional(exchangeCost),
    },
    { rule: entersBeforeExit },
  ),
);

const costSegments = list(
  'A cost curve, cheapest first, in place of `cost_per_mwh`.',
  record('A segment.', {
    capacity_mw: num('Its width. Only `max_mw` limits the last.', NON_NEGATIVE),
    cost_per_mwh: num('Its price.', NON_NEGATIVE),
  }),
  {
    minItems: 1,
    rule: (segments, report) => {
      segments.slice(1).forEach((segment, i) => {
        const [cost, before] = [segment.cost_per_mwh, segments[i].cost_per_mwh];
        if (cost >= before) return;
        report.error(
          segment,
          'cost_per_mwh',
          `cost_per_mwh is ${cost}, expected at least the ${before} of the segment before`,
        );
      });
    },
  },
);

export const thermalsSchema = registry(
  'thermals',
  'The thermal plants.',
  record(
    'A thermal plant.',
    {
      ...identity,
      ...service,
      bus_id: busId,
      generation: limits('Hard limits on its output.', 'min_mw', 'max_mw'),
      cost_per_mwh: optional(num('Its price. Required unless `cost_segments` is given.', NON_NEGATIVE)),
      cost_segments: optional(costSegments),
      gnl_config: optional(
        typed<never>({ type: 'null', description: 'Not supported, unless null.', unsupported: GNL }),
      ),
    },
    {
      rule: (thermal, report) => {
        entersBeforeExit(thermal, report);
        if (thermal.cost_per_mwh !== undefined || thermal.cost_segments) return;
        report.error(thermal, null, 'the plant has no cost, expected cost_per_mwh or cost_segments');
      },
    },
  ),
);

export const sourcesSchema = registry(
  'non_controllable_sources',
  'Wind, sun and other generation that can only be curtailed.',
  record(
    'A source.',
    {
      ...identity,
      ...service,
      bus_id: busId,
      max_generation_mw: num('Its capacity.', NON_NEGATIVE),
      curtailment_cost: optional(curtailmentCost),
    },
    { rule: entersBeforeExit },
  ),
);

export const pumpingStationsSchema = registry(
  'pumping_stations',
  'Pumps between reservoirs.',
  record(
    'A station.',
    {
      ...identity,
      ...service,
      bus_id: busId,
      source_hydro_id: int('The plant that it draws from.'),
      destination_hydro_id: int('The plant that it fills.'),
      consumption_mw_per_m3s: num('The power that it uses.', NON_NEGATIVE),
      flow: limits('Hard limits on its flow.', 'min_m3s', 'max_m3s'),
    },
    { rule: entersBeforeExit },
  ),
);

export const contractsSchema = registry(
  'contracts',
  'Trade with the world outside the system.',
  record(
    'A contract.',
    {
      ...identity,
      ...service,
      bus_id: busId,
      type: choice('Whether it brings power to the bus or takes it away.', ['import', 'export']),
      price_per_mwh: num('A cost for both types, so revenue is negative.'),
      limits: limits('Hard limits on its power.', 'min_mw', 'max_mw'),
    },
    { rule: entersBeforeExit },
  ),
);

export type ThermalInput = Static<typeof thermalsSchema>['thermals'][number];
