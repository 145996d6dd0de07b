/** `state_dictionary.json`: what each coordinate of the state stands for. */
import type { Study } from '../model/study.js';

export interface StateVariable {
  index: number;
  type: 'storage' | 'inflow_lag' | 'lag_accumulator';
  entity_type: 'hydro';
  entity_id: number;
  name: string;
  unit: string;
  /** Of an inflow lag: 1 is the most recent. */
  lag_index?: number;
}

/** In the order of the state vector: the storages, then one lag of every hydro at a time, then any accumulators. */
export function stateVariables({ system, uncertainty }: Study): StateVariable[] {
  const runs: Pick<StateVariable, 'type' | 'unit' | 'lag_index'>[] = [{ type: 'storage', unit: 'hm3' }];
  for (let lag = 1; lag <= uncertainty.lagCount; lag++) runs.push({ type: 'inflow_lag', unit: 'm3/s', lag_index: lag });
  if (uncertainty.slotCount > uncertainty.lagCount) runs.push({ type: 'lag_accumulator', unit: 'm3/s*day' });
  return runs.flatMap(({ type, ...measure }, run) =>
    system.hydros.map(({ id, name }, hydro) => ({
      index: run * system.hydros.length + hydro,
      type,
      entity_type: 'hydro',
      entity_id: id,
      name,
      ...measure,
    })),
  );
}

export function encodeDictionary(variables: StateVariable[]): string {
  const dictionary = { version: '2.0.0', state_dimension: variables.length, state_variables: variables };
  return `${JSON.stringify(dictionary, null, 2)}\n`;
}
