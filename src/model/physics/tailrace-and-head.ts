/** The exact tailrace and head behind a plant's computed planes, for the results. */
import type { Hydro, WholeHullSettings } from '../../case/case.js';
import { levelTable, netHeadM } from '../../case/curves/head.js';
import { tableReader } from '../../case/curves/table.js';
import { tailraceBelow } from '../../case/curves/tailrace.js';

export interface TailraceAndHead {
  /** The plant's share of its turbined flow, and the lateral flow. */
  flowM3s: number;
  levelM: number;
  netHeadM: number;
}

export type HeadCurves = (meanStorageHm3: number, turbinedM3s: number, lateralM3s: number) => TailraceAndHead;

/** One serves every stage. */
const forebays = new WeakMap<Hydro['geometry'], ReturnType<typeof tableReader>>();

/** Whether the planes of a stage, given by position, are fitted to a lateral flow. */
export function hasHeadCurves(hydro: Hydro, stage: number): boolean {
  return lateralFit(hydro, stage) !== null;
}

function lateralFit(hydro: Hydro, stage: number): WholeHullSettings | null {
  const choice = hydro.stages[stage].production;
  return choice.model === 'fpha' && choice.source === 'computed' && choice.fit.method === 'whole_hull'
    ? choice.fit
    : null;
}

/** Null unless the plant `hasHeadCurves` in that stage. */
export function tailraceAndHead(hydro: Hydro, stage: number): HeadCurves | null {
  const fit = lateralFit(hydro, stage);
  if (!fit) return null;
  const { ownOutflowFactor, downstreamLevelM, volumePoints, minVolumeHm3 } = fit;
  const forebay = forebays.get(hydro.geometry) ?? tableReader(levelTable(hydro));
  forebays.set(hydro.geometry, forebay);
  const tailrace = tailraceBelow(hydro, downstreamLevelM);
  return (meanStorageHm3, turbinedM3s, lateralM3s) => {
    const flowM3s = ownOutflowFactor * turbinedM3s + lateralM3s;
    const levelM = tailrace(flowM3s);
    // Planes fitted at one volume take the reservoir to stay there.
    const forebayM = forebay(volumePoints === 1 ? minVolumeHm3 : meanStorageHm3).value;
    return { flowM3s, levelM, netHeadM: netHeadM(hydro, forebayM, levelM) };
  };
}
