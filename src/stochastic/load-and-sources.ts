/** The loads and the non-controllable sources: which of them are random, and their levels at each stage. */
import { type Context, entityName, warn } from './context.js';
import type { Levels, NoiseVector } from './uncertainty.js';

/** Every hydro has noise; a bus has if its load deviates at some stage, and a source if it has statistics. */
export function noiseVector({ system, scenarios }: Context): NoiseVector {
  const distinct = (positions: number[]): number[] => [...new Set(positions)].sort((a, b) => a - b);
  return {
    inflow: [...system.hydros.keys()],
    load: distinct(scenarios.loadStats.filter(({ stdMw }) => stdMw > 0).map(({ bus }) => bus)),
    ncs: distinct(scenarios.sourceStats.map(({ source }) => source)),
  };
}

/** By stage, in MW. */
export function loadLevels({ system, scenarios }: Context): Levels[] {
  const levels = system.stages.map(() => constantLevels(system.buses.length, 0));
  for (const { bus, stage, meanMw, stdMw } of scenarios.loadStats) {
    levels[stage].base[bus] = meanMw;
    levels[stage].deviation[bus] = stdMw;
  }
  return levels;
}

/** By stage, as fractions of capacity. */
export function sourceLevels(context: Context, noise: NoiseVector): Levels[] {
  const { stages, sources } = context.system;
  const levels = stages.map(() => constantLevels(sources.length, 1));
  for (const { base } of levels) for (const source of noise.ncs) base[source] = Number.NaN;
  for (const { source, stage, mean, std } of context.scenarios.sourceStats) {
    levels[stage].base[source] = mean;
    levels[stage].deviation[source] = std;
  }
  for (const source of noise.ncs) {
    for (const [stage, { base }] of levels.entries()) {
      if (!Number.isNaN(base[source])) continue;
      base[source] = 0;
      warn(context, 'sourceStats', {
        entity: entityName(context, 'ncs', source),
        message: `has no row for stage ${stages[stage].id}, so nothing is available there`,
      });
    }
  }
  return levels;
}

function constantLevels(count: number, value: number): Levels {
  return { base: new Float64Array(count).fill(value), deviation: new Float64Array(count) };
}
