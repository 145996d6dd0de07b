/** Policy directories as Cobre lays them out, encoded by flatc from a schema that has none of our additions. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { encodeWithFlatc } from './support.js';

/** Fields take their ids from their order. `later` stands for whatever Cobre may put at ids that we also use. */
const CUTS = `
  table Cut {
    cut_id: ulong; slot_index: uint; iteration: uint; forward_pass_index: uint; unused: uint; intercept: double;
    coefficients: [double]; state_at_generation: [double]; is_active: bool; domination_count: uint; later: uint;
  }
  table StageCuts {
    stage_id: uint; state_dimension: uint; capacity: uint; warm_start_count: uint; cuts: [Cut];
    active_cut_indices: [uint]; populated_count: uint; later: uint;
  }
  root_type StageCuts;`;

export const blankSlot = (dimension) => ({ coefficients: Array(dimension).fill(0) });

/** `stages` holds each stage's slots. `seed` is a string of digits. */
export async function writeCobrePolicy(directory, stages, { dimension, inherited = 0, seed = '42', ...metadata }) {
  for (const folder of ['cuts', 'basis']) mkdirSync(join(directory, folder), { recursive: true });
  for (const [stage, cuts] of stages.entries()) {
    const contents = {
      ...{ stage_id: stage, state_dimension: dimension, capacity: 1000, warm_start_count: inherited, cuts },
      ...{ active_cut_indices: [], populated_count: cuts.length, later: 77 },
    };
    writeFileSync(join(directory, 'cuts', `stage_00${stage}.bin`), await encodeWithFlatc(CUTS, contents));
    writeFileSync(join(directory, 'basis', `stage_00${stage}.bin`), 'a basis of another LP');
  }
  const keys = {
    ...{ cobre_version: '0.5.1', created_at: '2026-04-06T16:27:37Z', completed_iterations: 3, final_lower_bound: 1e6 },
    ...{ state_dimension: dimension, num_stages: stages.length, max_iterations: 3, forward_passes: 1 },
    ...{ warm_start_cuts: inherited, ...metadata },
  };
  writeFileSync(join(directory, 'metadata.json'), JSON.stringify(keys).replace('{', `{"rng_seed":${seed},`));
}
