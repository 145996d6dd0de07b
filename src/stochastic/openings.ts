/** The opening tree: for each stage, the equally likely noise vectors over which the backward pass averages. */
import type { Stage } from '../case/case.js';
import { treeSeed } from '../case/config.js';
import { type Context, warn } from './context.js';
import type { StageFactors } from './correlation.js';
import { classPart, correlate, NOISE_CLASSES, noiseDimension } from './noise.js';
import { noiseGroups } from './noise-groups.js';
import { type Design, designPoints } from './random/designs.js';
import { Generator } from './random/generator.js';
import { key } from './random/key.js';
import { normals } from './random/normal.js';
import { normalQuantile } from './random/quantile.js';
import type { NoiseVector, Sampling, StageUncertainty } from './uncertainty.js';
import type { Windows } from './windows.js';

export type StageOpenings = Pick<StageUncertainty, 'openingCount' | 'openings'>;

/** What openings are made from. */
export interface TreeSource extends StageFactors {
  noise: NoiseVector;
  sobolDirections: Uint32Array;
  windows: Windows | null;
}

/** How many openings a stage is to have, and by which method. */
export interface StagePlan {
  openingCount: number;
  method: Stage['samplingMethod'];
}

export function designOf(method: Stage['samplingMethod']): Design['method'] | null {
  return method === 'lhs' || method === 'qmc_sobol' || method === 'qmc_halton' ? method : null;
}

/** A stage has no more openings than an external table of training has scenarios, or than there are windows. */
export function planTree(context: Context, { noise, windows }: TreeSource, training: Sampling): StagePlan[] {
  return context.system.stages.map((stage, t) => {
    const method = stage.samplingMethod;
    const limits = Object.values(training).flatMap((scheme) =>
      scheme.kind === 'external' ? (scheme.rows[t]?.length ?? []) : [],
    );
    if (method === 'historical_residuals' && windows) {
      limits.push(windows.count);
      warnOfLostNoise(context, stage.id, noise);
    }
    return { openingCount: Math.min(stage.numScenarios, ...limits), method };
  });
}

function warnOfLostNoise(context: Context, stageId: number, { load, ncs }: NoiseVector): void {
  if (load.length + ncs.length === 0) return;
  warn(context, 'stages', {
    entity: `stage ${stageId}`,
    message: '"historical_residuals" has no noise for loads and non-controllable sources: its openings use their means',
  });
}

/** A stage of the same noise group as the one before takes over that stage's openings, as far as they go. */
export function generateTree(context: Context, source: TreeSource, plans: StagePlan[]): StageOpenings[] {
  const groups = noiseGroups(context.system.stages);
  const tree: StageOpenings[] = [];
  for (const [t, plan] of plans.entries()) {
    const openings = stageOpenings(context, source, t, plan);
    if (groups[t] === groups[t - 1]) openings.set(tree[t - 1].openings.subarray(0, openings.length));
    tree.push({ openingCount: plan.openingCount, openings });
  }
  return tree;
}

function stageOpenings(context: Context, source: TreeSource, t: number, plan: StagePlan): Float64Array {
  const { noise, windows, sobolDirections } = source;
  const { openingCount } = plan;
  const seed = treeSeed(context.config);
  const { id } = context.system.stages[t];
  const dimension = noiseDimension(noise);
  const openings = new Float64Array(openingCount * dimension);
  if (plan.method === 'historical_residuals' && windows) {
    // Residuals of one date are correlated as they stand.
    for (let o = 0; o < openingCount; o++) {
      openings.set(windows.residuals(Number(key(seed, o, id) % BigInt(windows.count)), t), o * dimension);
    }
    return openings;
  }
  const method = designOf(plan.method);
  if (method) {
    const design = { method, key: key(seed, id), pointCount: openingCount, dimension, sobolDirections };
    openings.set(designPoints(design, 0, openingCount).map(normalQuantile));
  }
  const factors = source.factors[source.profileOfStage[t]];
  for (let o = 0; o < openingCount; o++) {
    if (!method) openings.set(normals(new Generator(key(seed, o, id)), dimension), o * dimension);
    for (const type of NOISE_CLASSES) correlate(classPart(noise, type, openings, o), factors[type]);
  }
  return openings;
}
