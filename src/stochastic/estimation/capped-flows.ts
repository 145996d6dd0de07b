/**
 * Seasons in which a regulated flow is mostly held at one value. Such a season is modelled as that value, with no
 * deviation. A small or often dry river looks much the same once rounded, and must keep its water.
 *
 * @reference Regulated flows
 * A season is held at an integer when more than half of its values round to it and lie within 10 % of it, and at most
 * 10 % are negative. It then takes that integer with no deviation, if the integer is within 10 % of the season's mean.
 * In today's format it also does if all such integers of the plant together change its yearly mean by at most 20 %, or
 * if that mean is not positive. A warning names the plants.
 *
 * The wider condition gives a converted NEWAVE deck the statistics that Novomodelo gives it. Where Novomodelo and Cobre
 * would round a season that we keep as recorded, a second warning says so. To decide for yourself, supply
 * `inflow_seasonal_stats`.
 */
import type { ScenarioConventions } from '../../case/case.js';
import { type SeasonStatistics, seasonStatistics } from './statistics.js';

const MAX_NEGATIVE_SHARE = 0.1;
/** Flows count as one value only this near it, which is closer than rounding brings them below 5 m³/s. */
const HELD_WITHIN = 0.1;
/** How far the value may be from the season's mean. */
const NEAR_MEAN = 0.1;
/** How much of a plant's yearly water the values may add or take. In converted NEWAVE decks they take up to 16 %. */
const MOST_WATER_MOVED = 0.2;

export interface PlantStatistics {
  /** By season. */
  seasons: SeasonStatistics[];
  /** By season: `held` at one value, `kept` as recorded though most of its values round to one integer, or null. */
  caps: ('held' | 'kept' | null)[];
}

/** `values` are by season. */
export function plantStatistics(values: number[][], rule: ScenarioConventions['cappedFlows']): PlantStatistics {
  const recorded = values.map(seasonStatistics);
  const integers = values.map((own, season) => (recorded[season].stdM3s > 0 ? usualInteger(own) : undefined));
  const held = integers.map((integer, season) =>
    integer !== undefined && isHeldAt(values[season], integer) ? integer : undefined,
  );
  const holdsAll = rule === 'near_yearly_mean' && movesLittleWater(recorded, held);
  const seasons = recorded.map((own, season) => {
    const value = held[season];
    if (value === undefined) return own;
    const isNearMean = Math.abs(value - own.meanM3s) <= NEAR_MEAN * Math.abs(own.meanM3s);
    return holdsAll || isNearMean ? { count: own.count, meanM3s: value, stdM3s: 0 } : own;
  });
  const caps = integers.map((integer, season) => {
    if (integer === undefined) return null;
    return seasons[season].stdM3s === 0 ? 'held' : 'kept';
  });
  return { seasons, caps };
}

/** The integer to which more than half of the values round, unless many are negative. */
function usualInteger(values: number[]): number | undefined {
  if (values.filter((value) => value < 0).length > MAX_NEGATIVE_SHARE * values.length) return undefined;
  // A value held by more than half of them outlasts all the others in a vote (Boyer and Moore).
  let [leader, lead] = [0, 0];
  for (const value of values) {
    if (lead === 0) leader = rounded(value);
    lead += rounded(value) === leader ? 1 : -1;
  }
  return isMostly(values, (value) => rounded(value) === leader) ? leader : undefined;
}

/** Halves round away from 0. */
function rounded(value: number): number {
  return Math.sign(value) * Math.round(Math.abs(value)) + 0;
}

function isHeldAt(values: number[], integer: number): boolean {
  return isMostly(values, (value) => Math.abs(value - integer) <= HELD_WITHIN * integer);
}

function isMostly(values: number[], holds: (value: number) => boolean): boolean {
  return 2 * values.filter(holds).length > values.length;
}

/** A record that on balance brings no water, as the difference of two gauges can, has none to keep. */
function movesLittleWater(recorded: SeasonStatistics[], held: (number | undefined)[]): boolean {
  const total = recorded.reduce((sum, { meanM3s }) => sum + meanM3s, 0);
  const moved = recorded.reduce((sum, { meanM3s }, season) => sum + (held[season] ?? meanM3s) - meanM3s, 0);
  return total <= 0 || Math.abs(moved) <= MOST_WATER_MOVED * total;
}
