/**
 * The fingerprint of the study that a policy's cuts are valid for. It is taken of the resolved case, so it is the same
 * for any order of declaration and any form of the files. No stopping, selection or simulation setting is in it.
 */
import { createHash } from 'node:crypto';
import { type ByBlock, type Hydro, limitsInBlock } from '../case/resolved/hydro.js';
import type { Study } from '../model/study.js';
import type { Policy, Pool } from '../sddp/policy.js';
import { BLANK, type FieldHashes, hashFields, WHOLE } from './field-hashes.js';

/** Raised only when equal data would hash differently. A field may come or go without it. */
const VERSION = 1;

export interface Fingerprint {
  version: number;
  /** By what messages call the part. */
  parts: Record<string, FieldHashes>;
}

export const OPENINGS = 'the openings';
/** The one part that only says where training goes. Cuts hold whatever it is. */
export const TRAJECTORIES = 'the sampling of the forward passes';

/** They only label things. */
const LABELS = new Set(['id', 'name', 'label']);
const MAX_FIELDS_NAMED = 3;

/** `policy` gives the boundary cuts. */
export function fingerprintOf(study: Study, policy: Policy): Fingerprint {
  const { config, system, uncertainty } = study;
  const { method, keeps_raw_inflow } = config.modeling.inflow_non_negativity;
  const parts: Record<string, unknown> = {
    'the stages': {
      // What few cases have joins a list that all have: a field of its own would pass for the work of another release.
      stages: [
        ...system.stages.map(({ riskMeasure, numScenarios, samplingMethod, ...stage }) => stage),
        ...(system.pastStageHours ?? []),
      ],
      postStudy: system.postStudy,
    },
    'the policy graph': { nodes: system.nodes, cycleStart: system.cycle?.firstStage ?? null },
    'the risk measures': system.stages.map((stage) => stage.riskMeasure),
    'the buses': system.buses,
    'the lines': system.lines,
    'the thermals': system.thermals,
    'the hydros': system.hydros.map(hydroData),
    'the production and evaporation of the hydros': study.physics,
    'the non-controllable sources': system.sources,
    'the pumping stations': system.pumpingStations,
    'the contracts': system.contracts,
    'the generic constraints': system.constraints,
    'the initial conditions': uncertainty.initialState,
    'the inflow model': uncertainty.stages.map(({ levels, lagWeights, transition }) => ({
      mean: levels.inflow.base,
      deviation: levels.inflow.deviation,
      lagWeights,
      transition: transition.map((rule) => ({ ...rule, hydroScales: rule.hydroScales ?? null })),
    })),
    'the modeling settings': { method, keeps_raw_inflow, inflow_residual: config.modeling.inflow_residual },
    'the loads': uncertainty.stages.map(({ levels }) => [levels.load.base, levels.load.deviation]),
    'the availability of the sources': uncertainty.stages.map(({ levels }) => [levels.ncs.base, levels.ncs.deviation]),
    [OPENINGS]: openingData(study),
    'the boundary cuts': system.cycle ? [] : boundaryData(policy.pools[policy.pools.length - 1]),
    [TRAJECTORIES]: trajectoryData(study),
  };
  const hashed = Object.entries(parts).map(([part, data]) => [part, hashFields(data, LABELS)]);
  return { version: VERSION, parts: Object.fromEntries(hashed) };
}

/** The whole fingerprint as one short text. Unlike its parts, it can only be compared within one release. */
export function digestOf(fingerprint: Fingerprint): string {
  return createHash('sha256').update(JSON.stringify(fingerprint)).digest('hex').slice(0, 32);
}

function hydroData(plant: Hydro): unknown {
  const { initialStorageHm3, inTransitHm3 = [], pastMinStorageHm3, stages, unitGroups, ...hydro } = plant;
  return {
    ...hydro,
    pastReleases: [...hydro.pastReleases, ...inTransitHm3],
    stages: [...stages.map(withWholeBlocks), ...(pastMinStorageHm3 === undefined ? [] : [pastMinStorageHm3])],
    unitGroups: unitGroups.map((group) => ({ ...group, stages: group.stages.map(withWholeBlocks) })),
  };
}

/** A block's own limits are optional keys, and a key that comes or goes would pass for the work of another release. */
function withWholeBlocks<Limits>(stage: ByBlock<Limits>): unknown {
  const limitsOf = (block: number): unknown =>
    Object.fromEntries(Object.entries(limitsInBlock(stage, block) as object).filter(([, v]) => typeof v === 'number'));
  return { ...stage, blocks: stage.blocks?.map((_, block) => limitsOf(block)) ?? null };
}

/** A node that has a scenario takes its one opening from the tables that training samples. */
function openingData({ system, uncertainty }: Study): unknown {
  const { noise, stages, sampling } = uncertainty;
  const hasScenarios = system.nodes.some(({ scenario }) => scenario !== null);
  const tables = [sampling.training.inflow, sampling.training.load, sampling.training.ncs].map((scheme) =>
    hasScenarios && 'values' in scheme ? [scheme.values, scheme.rows] : null,
  );
  return [[noise.inflow, noise.load, noise.ncs], stages.map((stage) => [stage.openingCount, stage.openings]), tables];
}

/** Each cut's terms in the order of the state, whatever the pool's support. */
function boundaryData({ support, cuts }: Pool): unknown {
  const isPriced = (at: number): boolean => cuts.some(({ coefficients }) => coefficients[at] !== 0);
  const priced = [...support.keys()].filter(isPriced).sort((a, b) => support[a] - support[b]);
  return [
    priced.map((at) => support[at]),
    cuts.map(({ intercept }) => intercept),
    cuts.map(({ coefficients }) => Float64Array.from(priced, (at) => coefficients[at])),
  ];
}

function trajectoryData({ system, uncertainty }: Study): unknown {
  const { sampling, factors, stages } = uncertainty;
  const drawsAfresh = Object.values(sampling.training).some(({ kind }) => kind === 'out_of_sample');
  return {
    schemes: sampling.training,
    correlation: drawsAfresh ? stages.map(({ profile }) => factors[profile]) : null,
    samplingMethod: drawsAfresh ? stages.map(({ design }) => design) : null,
    maxHorizonLength: system.cycle?.maxHorizonLength ?? null,
    discountThreshold: system.cycle?.discountThreshold ?? null,
  };
}

export interface Change {
  part: string;
  /** `the thermals (cost_per_mwh)` */
  description: string;
}

export interface Comparison {
  changes: Change[];
  /** What only one side records, as when another release wrote it, and is not blank there. Worded like a change. */
  uncompared: string[];
}

/** Null if `then` is absent, or was hashed in another way. */
export function compareFingerprints(then: Fingerprint | undefined, now: Fingerprint): Comparison | null {
  if (then?.version !== now.version) return null;
  const comparison: Comparison = { changes: [], uncompared: [] };
  for (const part of Object.keys({ ...now.parts, ...then.parts })) {
    const [before = {}, after = {}] = [then.parts[part], now.parts[part]];
    const paths = Object.keys({ ...after, ...before });
    const isShared = (path: string): boolean => path in before && path in after;
    const changed = paths.filter((path) => isShared(path) && before[path] !== after[path]);
    const oneSided = paths.filter((path) => !isShared(path) && !(before[path] ?? after[path]).startsWith(BLANK));
    if (changed.length > 0) comparison.changes.push({ part, description: describeFields(part, changed) });
    else if (oneSided.length > 0) comparison.uncompared.push(describeFields(part, oneSided));
  }
  return comparison;
}

/** Names the outermost of `paths` as the case's files would: when a list grows, all that is in it changes. */
function describeFields(part: string, paths: string[]): string {
  if (paths.includes(WHOLE)) return part;
  const outermost = paths.filter((path) => !paths.some((other) => path.startsWith(`${other}.`)));
  const snakeCase = (key: string): string => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  const names = [...new Set(outermost.map((path) => snakeCase(path.slice(path.lastIndexOf('.') + 1))))];
  return `${part} (${names.slice(0, MAX_FIELDS_NAMED).join(', ')}${names.length > MAX_FIELDS_NAMED ? ', …' : ''})`;
}
