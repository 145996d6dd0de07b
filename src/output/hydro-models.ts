/** Exports the FPHA planes that were fitted, in the form that a case takes as precomputed planes. */
import { dirname, join } from 'node:path';
import type { System } from '../case/case.js';
import type { FphaFit } from '../model/physics/build.js';
import type { Compression } from '../parquet/write.js';
import { removeDirectoryIfEmpty, removeFile } from './files.js';
import { declareTable, type RowOf } from './tables/table.js';
import { writeRows } from './tables/write-rows.js';

const HYPERPLANES = declareTable('fpha_hyperplanes', 'hydro_models/fpha_hyperplanes', {
  hydro_id: ['i32', '', 'Id of the plant'],
  stage_id: ['i32?', '', 'Id of the stage; null if the plant has one fit for all'],
  plane_id: ['i32', '', 'Plane, from 0'],
  gamma_0: ['f64', 'MW', 'Intercept'],
  gamma_v: ['f64', 'MW/hm3', 'Slope in mean storage'],
  gamma_q: ['f64', 'MW/(m3/s)', 'Slope in turbined flow'],
  gamma_s: ['f64', 'MW/(m3/s)', 'Slope in spilled flow'],
  kappa: ['f64?', '', 'Always 1'],
  valid_v_min_hm3: ['f64?', 'hm3', 'Always null'],
  valid_v_max_hm3: ['f64?', 'hm3', 'Always null'],
  valid_q_max_m3s: ['f64?', 'm3/s', 'Always null'],
});

/** With no fits, removes the file of an earlier run. */
export function writeFphaPlanes(
  outputDirectory: string,
  system: System,
  fits: readonly FphaFit[],
  compression: Compression,
): void {
  const file = join(outputDirectory, `${HYPERPLANES.path}.parquet`);
  if (fits.length === 0) {
    removeFile(file);
    removeDirectoryIfEmpty(dirname(file));
    return;
  }
  const rows = system.hydros.flatMap(({ id }, hydro) => {
    const own = fits.filter((fit) => fit.hydro === hydro);
    if (own.length === 1) return planeRows(id, null, own[0]);
    return system.stages.flatMap((stage, position) =>
      own.filter((fit) => fit.stages.includes(position)).flatMap((fit) => planeRows(id, stage.id, fit)),
    );
  });
  writeRows(file, HYPERPLANES, rows, compression);
}

function planeRows(hydroId: number, stageId: number | null, { planes }: FphaFit): RowOf<typeof HYPERPLANES>[] {
  return planes.map((plane, index) => ({
    hydro_id: hydroId,
    stage_id: stageId,
    plane_id: index,
    gamma_0: plane.interceptMw,
    gamma_v: plane.perHm3,
    gamma_q: plane.perTurbinedM3s,
    gamma_s: plane.perSpilledM3s,
    kappa: 1,
    valid_v_min_hm3: null,
    valid_v_max_hm3: null,
    valid_q_max_m3s: null,
  }));
}
