/** The hydro plants of a resolved case. */
import type { DateRange, Entity } from './common.js';
import type { EnergyQuantities, PlantCurves, ProductionChoice } from './production.js';

export interface Hydro extends Entity, PlantCurves {
  /** The bus of most of its turbines. */
  bus: number;
  /** By id. A plant that has none is a single group at `bus`, with the plant's limits. */
  unitGroups: UnitGroup[];
  downstream: number | null;
  /** How long turbined and spilled water takes to reach `downstream`; 0 if there is no such plant. */
  travelTimeHours: number;
  /** What the plant released before the study. */
  pastReleases: (DateRange & { flowM3s: number })[];
  /** What reaches it in the first stages, beside the past releases of the plants above. Few cases give any. */
  inTransitHm3?: number[];
  /** The plant that receives diverted water. */
  diversionTarget: number | null;
  /** Null if only the plant's own spillage raises its tailrace. */
  lateralFlow: LateralFlow | null;
  /** The plant's own limits, before any stage's bounds. */
  minStorageHm3: number;
  maxStorageHm3: number;
  maxTurbinedM3s: number;
  /** Whether the minimum storage may be violated, at a price, while the plant operates. */
  softMinimumStorage: boolean;
  initialStorageHm3: number;
  /** The minimum of the stage before the study, where that is not `minStorageHm3`. Few cases give it. */
  pastMinStorageHm3?: number;
  rules: HydroRules;
  stages: HydroStage[];
}

/** The flow that raises a plant's tailrace, besides what the plant turbines: a weighted sum of these. */
export interface LateralFlow {
  ownSpillageFactor: number;
  /** Turbined and spilled water of other plants. */
  outflows: { hydro: number; factor: number }[];
  incrementalInflows: { hydro: number; factor: number }[];
}

/** The points on which the formats model a plant differently. docs/reference/model.md says which format has which. */
export interface HydroRules {
  /**
   * When the minima of turbined flow and generation are charged: only where the turbines have capacity, whenever the
   * plant operates, or always, and then an absent plant's minimum outflow too.
   */
  chargesMinima: 'with_capacity' | 'while_operating' | 'always';
  /** Whether the plant's limits hold for the sum of its groups. If not, its maxima cap each bus, and its minima are idle. */
  limitsSumOfGroups: boolean;
  /** Whether generation may exceed the FPHA planes, at `HydroCosts.fphaViolation`. */
  softPlanes: boolean;
  /** In a chronological stage: whether evaporation and planes see each block's mean storage, or the stage's. */
  meanStorageOf: 'stage' | 'block';
  /** In a chronological stage: where a soft minimum storage is checked. */
  softMinimumAt: 'every_block' | 'stage_end';
  /** Water that a negative withdrawal returns: all of it, at most all of it, or any amount. */
  returnedWater: 'exact' | 'at_most' | 'any';
  /** Evaporation keeps the sign of its target; or may cross 0 as far as the target can; or has one limit either way. */
  evaporationRange: 'one_sign' | 'follows_target' | 'symmetric';
  /** What an absent plant hands down the river with its inflow. */
  absentPassesOn: { withdrawal: boolean; inflowSlack: boolean };
}

/** Limits for a whole stage, and what single blocks put in their place. */
export type ByBlock<Limits> = Limits & {
  /** By block; null if no block has a limit of its own. */
  blocks: Partial<Limits>[] | null;
};

export function limitsInBlock<Limits>(stage: ByBlock<Limits>, block: number): Limits {
  return stage.blocks ? { ...stage, ...stage.blocks[block] } : stage;
}

export interface TurbineLimits {
  minTurbinedM3s: number;
  maxTurbinedM3s: number;
  minGenerationMw: number;
  maxGenerationMw: number;
}

export interface UnitGroup extends Entity {
  bus: number;
  /** As declared, before any stage's bounds. It fixes the group's share of the plant's FPHA planes. */
  maxTurbinedM3s: number;
  stages: ByBlock<TurbineLimits>[];
}

/** A maximum is Infinity where there is no limit. */
export interface FlowLimits extends TurbineLimits {
  minOutflowM3s: number;
  maxOutflowM3s: number;
  minSpillageM3s: number;
  maxSpillageM3s: number;
  /** Both 0 for a plant with no diversion. */
  minDiversionM3s: number;
  maxDiversionM3s: number;
}

export interface HydroStage extends ByBlock<FlowLimits> {
  phase: 'operating' | 'filling' | 'absent';
  minStorageHm3: number;
  maxStorageHm3: number;
  withdrawalM3s: number;
  /** The storage that a filling plant should have reached at the end of the stage; null where there is no target. */
  fillingTargetHm3: number | null;
  production: ProductionChoice;
  /** Null where the format gives no data for them. */
  energy: EnergyQuantities | null;
  costs: HydroCosts;
}

/** In $/(m³/s·h), but `generationBelow` and `fphaViolation` in $/MWh, and `storageBelow` and `fillingTarget` in $/hm³. */
export interface HydroCosts {
  spillage: number;
  /** Of turbined water under a constant productivity, and under FPHA. */
  turbined: number;
  fphaTurbined: number;
  fphaViolation: number;
  diversion: number;
  turbinedBelow: number;
  outflowBelow: number;
  outflowAbove: number;
  generationBelow: number;
  storageBelow: number;
  fillingTarget: number;
  evaporationAbove: number;
  evaporationBelow: number;
  withdrawalAbove: number;
  withdrawalBelow: number;
  inflowSlack: number;
}

/** 0 if no plant has a travel time. */
export function longestTravelHours(plants: Pick<Hydro, 'travelTimeHours'>[]): number {
  return Math.max(0, ...plants.map(({ travelTimeHours }) => travelTimeHours));
}
