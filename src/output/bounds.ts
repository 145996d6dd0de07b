/** `bounds.parquet`: every entity's limits in every stage, after stage overrides and before block factors. */
import type { System } from '../case/case.js';
import { type Compression, encodeParquet } from '../parquet/write.js';
import { BOUND_TYPES, ENTITY_TYPES, type EntityType } from './codes.js';

type Limits = Partial<Record<(typeof BOUND_TYPES)[number], number>>;

export function encodeBounds(system: System, compression: Compression): Uint8Array {
  const [entityTypes, entityIds, stageIds, boundTypes, bounds]: number[][] = [[], [], [], [], []];

  function add<Stage>(
    type: EntityType,
    entities: { id: number; stages: Stage[] }[],
    limitsOf: (stage: Stage) => Limits,
  ): void {
    for (const { id, stages } of entities) {
      stages.map(limitsOf).forEach((limits, stage) => {
        BOUND_TYPES.forEach((name, code) => {
          const value = limits[name];
          if (value === undefined) return;
          entityTypes.push(ENTITY_TYPES[type]);
          entityIds.push(id);
          stageIds.push(system.stages[stage].id);
          boundTypes.push(code);
          bounds.push(value);
        });
      });
    }
  }

  add('hydro', system.hydros, (stage) => ({
    storage_min: stage.minStorageHm3,
    storage_max: stage.maxStorageHm3,
    turbined_min: stage.minTurbinedM3s,
    turbined_max: stage.maxTurbinedM3s,
    outflow_min: stage.minOutflowM3s,
    outflow_max: stage.maxOutflowM3s === Infinity ? undefined : stage.maxOutflowM3s,
    generation_min: stage.minGenerationMw,
    generation_max: stage.maxGenerationMw,
  }));
  add('thermal', system.thermals, (stage) => ({ generation_min: stage.minMw, generation_max: stage.maxMw }));
  add('line', system.lines, (stage) => ({ flow_min: 0, flow_max: stage.directMw }));
  add('pumping_station', system.pumpingStations, (stage) => ({ flow_min: stage.minM3s, flow_max: stage.maxM3s }));
  add('contract', system.contracts, (stage) => ({ flow_min: stage.minMw, flow_max: stage.maxMw }));

  return encodeParquet(
    [
      { name: 'entity_type_code', type: 'i8', values: entityTypes },
      { name: 'entity_id', type: 'i32', values: entityIds },
      { name: 'stage_id', type: 'i32', values: stageIds },
      { name: 'block_id', type: 'i32', nullable: true, values: new Float64Array(bounds.length).fill(NaN) },
      { name: 'bound_type_code', type: 'i8', values: boundTypes },
      { name: 'bound_value', type: 'f64', values: bounds },
    ],
    compression,
  );
}
