/** The state that enters the first stage: storages, past inflows and the inflow already seen of the first period. */
import { type Context, hydroName, warn } from './context.js';
import { commonDays } from './dates.js';
import type { InflowTables } from './inflow-tables.js';
import { type Memory, observedDays } from './memory.js';

/** `lagWeights` is by stage. */
export function initialState(
  context: Context,
  tables: InflowTables,
  memory: Memory,
  lagWeights: Float64Array[],
): Float64Array {
  const { hydros } = context.system;
  const state = new Float64Array(hydros.length * (1 + memory.slotCount));
  state.set(hydros.map(({ initialStorageHm3 }) => initialStorageHm3));
  const givenLags = hydros.map(() => 0);
  for (const { hydro, valuesM3s, seasonIds } of context.scenarios.pastInflows) {
    givenLags[hydro] = Math.min(valuesM3s.length, memory.lagCount);
    for (let l = 0; l < givenLags[hydro]; l++) state[(l + 1) * hydros.length + hydro] = valuesM3s[l];
    if (seasonIds) checkSeasons(context, memory, hydro, seasonIds);
  }
  for (const [hydro, given] of givenLags.entries()) {
    const needed = deepestInitialLag(memory, lagWeights, hydro, hydros.length);
    if (needed <= given) continue;
    warn(context, 'initialConditions', {
      entity: hydroName(context, hydro),
      message: `past_inflows has ${given} of the ${needed} values that the inflow model uses; the others count as 0`,
      hint: 'give the missing inflows, most recent first',
    });
  }
  if (memory.stages[0].accumulatedDays > 0) {
    state.set(initialAccumulators(context, tables, memory), (1 + memory.lagCount) * hydros.length);
  } else if (context.scenarios.recentObservations.length > 0) {
    const reason = memory.lagCount === 0 ? 'the inflow model has no lags' : "none lies in the first stage's season";
    warn(context, 'initialConditions', { message: `recent_observations have no effect, since ${reason}` });
  }
  return state;
}

function checkSeasons(context: Context, memory: Memory, hydro: number, seasonIds: number[]): void {
  const { lags } = memory.stages[0];
  const wrong = lags.findIndex(({ seasonId }, l) => seasonId !== null && (seasonIds[l] ?? seasonId) !== seasonId);
  if (wrong < 0) return;
  warn(context, 'initialConditions', {
    entity: hydroName(context, hydro),
    message: `past inflow ${wrong + 1} is marked as season ${seasonIds[wrong]}, but is used for season ${lags[wrong].seasonId}`,
    hint: 'values_m3s goes back in time, starting from the season before the first stage',
  });
}

/** The last initial lag that reaches some inflow of a hydro, counted from 1; 0 if none does. */
function deepestInitialLag(memory: Memory, lagWeights: Float64Array[], hydro: number, hydroCount: number): number {
  let matters: boolean[] = [];
  for (let t = memory.stages.length - 1; t >= 0; t--) {
    const incoming = Array.from({ length: memory.lagCount }, (_, l) => lagWeights[t][l * hydroCount + hydro] !== 0);
    for (const [target, { terms }] of memory.stages[t].transition.entries()) {
      if (matters[target]) for (const { slot } of terms) incoming[slot] = true;
    }
    matters = incoming;
  }
  return matters.slice(0, memory.lagCount).lastIndexOf(true) + 1;
}

/** A hydro observed for fewer days than another is taken to have had the same mean over them all. */
function initialAccumulators(context: Context, tables: InflowTables, memory: Memory): number[] {
  const { period, accumulatedDays } = memory.stages[0];
  const totals = context.system.hydros.map(() => 0);
  for (const observation of context.scenarios.recentObservations) {
    totals[observation.hydro] += commonDays(observation, period) * observation.valueM3s;
  }
  return observedDays(context, period).map((days, hydro) => {
    const meanM3s = days > 0 ? totals[hydro] / days : tables.stats.get(hydro, context.system.stages[0].id)?.meanM3s;
    return accumulatedDays * (meanM3s ?? 0);
  });
}
