/**
 * A case after loading: validated, with dialects, defaults and the bound and penalty cascades resolved.
 *
 * It is plain data, so it crosses threads and sockets as it is. Every array of entities is sorted by id. A field
 * named `id` is the case's own number; any other reference (`bus`, `downstream`, `stage`) is a position in an array.
 * An entity's `stages` has one item per study stage, and an array of block values one item per block of that stage.
 */
import type { Config } from './config.js';

export interface Case {
  config: Config;
  system: System;
  scenarios: ScenarioData;
}

/** The calendar and the physical system. */
export interface System {
  stages: Stage[];
  /** Ascending, so the last is the latest. */
  preStudyStages: Period[];
  seasons: SeasonDefinitions | null;
  /** Null for a finite horizon. */
  cycle: Cycle | null;
  buses: Bus[];
  lines: Line[];
  thermals: Thermal[];
  hydros: Hydro[];
  /** Non-controllable sources. */
  sources: Source[];
  pumpingStations: PumpingStation[];
  contracts: Contract[];
  constraints: GenericConstraint[];
}

/** Days since 1970-01-01. */
export type Day = number;

export interface Period {
  id: number;
  start: Day;
  /** Exclusive. */
  end: Day;
  seasonId: number | null;
}

export interface Stage extends Period {
  blocks: { name: string; hours: number }[];
  blockMode: 'parallel' | 'chronological';
  /** As declared. The opening tree has the count in force. */
  numScenarios: number;
  samplingMethod: 'saa' | 'lhs' | 'qmc_sobol' | 'qmc_halton' | 'historical_residuals' | 'selective';
  /** Weighs the openings of the next stage. */
  riskMeasure: RiskMeasure;
  /** What one $ of the next stage is worth in this one. */
  discountFactor: number;
}

export type RiskMeasure = { kind: 'expectation' } | { kind: 'cvar'; alpha: number; lambda: number };

export interface SeasonDefinitions {
  cycleType: 'monthly' | 'weekly' | 'custom';
  /** By id, with the defaults of the optional fields filled in. Months and days count from 1. */
  seasons: { id: number; label: string; monthStart: number; dayStart: number; monthEnd: number; dayEnd: number }[];
}

export interface Cycle {
  /** The stage that follows the last one. */
  firstStage: number;
  maxHorizonLength: number;
  discountThreshold: number;
  convergenceTolerance: number | null;
}

export interface Entity {
  id: number;
  name: string;
}

export interface Bus extends Entity {
  /** `depthMw` is a width, and Infinity where it is unbounded. */
  deficitSegments: { depthMw: number; costPerMwh: number }[];
  stages: { excessCostPerMwh: number; loadFactors: number[] }[];
}

export interface Line extends Entity {
  sourceBus: number;
  targetBus: number;
  lossesPercent: number;
  stages: {
    active: boolean;
    /** Before block factors. */
    directMw: number;
    reverseMw: number;
    directFactors: number[];
    reverseFactors: number[];
    exchangeCostPerMwh: number;
  }[];
}

export interface Thermal extends Entity {
  bus: number;
  /** `minMw` and `maxMw` are the stage's, before any block's own row. */
  stages: { active: boolean; minMw: number; maxMw: number; blocks: ThermalBlock[] }[];
}

export interface ThermalBlock {
  minMw: number;
  maxMw: number;
  /** Cheapest first. The last has a capacity of Infinity: only `maxMw` limits it. */
  segments: { capacityMw: number; costPerMwh: number }[];
}

export interface Source extends Entity {
  bus: number;
  /** `capacityMw` is before the random fraction and the block factors. */
  stages: { active: boolean; capacityMw: number; factors: number[]; curtailmentCostPerMwh: number }[];
}

export interface PumpingStation extends Entity {
  bus: number;
  sourceHydro: number;
  destinationHydro: number;
  consumptionMwPerM3s: number;
  /** Not active, too, while either plant is absent. */
  stages: { active: boolean; minM3s: number; maxM3s: number }[];
}

export interface Contract extends Entity {
  bus: number;
  type: 'import' | 'export';
  stages: { active: boolean; minMw: number; maxMw: number; pricePerMwh: number }[];
}

export interface Hydro extends Entity {
  bus: number;
  downstream: number | null;
  /** The plant that receives diverted water. */
  diversionTarget: number | null;
  /** The plant's own limits, before any stage's bounds. */
  minStorageHm3: number;
  maxStorageHm3: number;
  maxTurbinedM3s: number;
  /** Whether the minimum storage may be violated, at a price, while the plant operates. */
  softMinimumStorage: boolean;
  initialStorageHm3: number;
  /** By ascending volume; empty if the plant has no rows. */
  geometry: { volumeHm3: number; heightM: number; areaKm2: number }[];
  tailrace:
    | { type: 'polynomial'; coefficients: number[] }
    | { type: 'piecewise'; points: { outflowM3s: number; heightM: number }[] }
    | null;
  hydraulicLosses: { type: 'factor'; fraction: number } | { type: 'constant'; headM: number } | null;
  efficiency: number | null;
  evaporation: { coefficientsMm: number[]; referenceVolumesHm3: number[] | null } | null;
  stages: HydroStage[];
}

export interface HydroStage {
  phase: 'operating' | 'filling' | 'absent';
  minStorageHm3: number;
  maxStorageHm3: number;
  minTurbinedM3s: number;
  maxTurbinedM3s: number;
  minOutflowM3s: number;
  /** Infinity where there is no limit. */
  maxOutflowM3s: number;
  minGenerationMw: number;
  maxGenerationMw: number;
  /** 0 for a plant with no diversion. */
  maxDiversionM3s: number;
  withdrawalM3s: number;
  /** The storage that a filling plant should have reached at the end of the stage; null where there is no target. */
  fillingTargetHm3: number | null;
  production: ProductionChoice;
  costs: HydroCosts;
}

/** In $/(m³/s·h), but `generationBelow` in $/MWh, and `storageBelow` and `fillingTarget` in $/hm³. */
export interface HydroCosts {
  spillage: number;
  fphaTurbined: number;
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

export type ProductionChoice =
  | { model: 'constant_productivity' | 'linearized_head'; productivityMwPerM3s: number }
  | { model: 'fpha'; source: 'precomputed'; planes: Plane[] }
  | { model: 'fpha'; source: 'computed'; fit: FitSettings };

/** generation ≤ interceptMw + perHm3 × mean storage + perTurbinedM3s × turbined + perSpilledM3s × spilled */
export interface Plane {
  /** κ γ₀ */
  interceptMw: number;
  perHm3: number;
  perTurbinedM3s: number;
  perSpilledM3s: number;
}

export interface FitSettings {
  volumePoints: number;
  turbinePoints: number;
  spillagePoints: number;
  maxPlanes: number;
  /** The fitting window, clamped to the geometry table. */
  minVolumeHm3: number;
  maxVolumeHm3: number;
}

export interface GenericConstraint extends Entity {
  /** `entity` is a position among the kind that `variable` names. A null `block` is the block of the row. */
  terms: { coefficient: number; variable: VariableName; entity: number; block: number | null }[];
  sense: '>=' | '<=' | '==';
  /** $ per unit and hour; null for a hard constraint. */
  penalty: number | null;
  /** Each stage's rows, by block. An entry for every block comes as one row per block, before a block's own. */
  stages: { block: number; bound: number }[][];
}

export type VariableName =
  | `hydro_${'storage' | 'evaporation' | 'withdrawal' | 'turbined' | 'spillage' | 'diversion' | 'outflow' | 'generation'}`
  | 'thermal_generation'
  | `line_${'direct' | 'reverse' | 'exchange'}`
  | `bus_${'deficit' | 'excess'}`
  | `pumping_${'flow' | 'power'}`
  | `contract_${'import' | 'export'}`
  | `non_controllable_${'generation' | 'curtailment'}`;

/**
 * What the case says of inflow, load and availability. Each table is sorted by its fields in the order declared,
 * and is empty if its file is absent. Rows that may belong to a pre-study stage have a `stageId`, others a `stage`.
 */
export interface ScenarioData {
  inflowHistory: { hydro: number; date: Day; valueM3s: number }[];
  inflowStats: { hydro: number; stageId: number; meanM3s: number; stdM3s: number }[];
  /** `coefficients[0]` is lag 1. */
  inflowAr: { hydro: number; stageId: number; coefficients: number[]; residualStdRatio: number }[];
  inflowAnnual: { hydro: number; stageId: number; coefficient: number; meanM3s: number; stdM3s: number }[];
  loadStats: { bus: number; stage: number; meanMw: number; stdMw: number }[];
  sourceStats: { source: number; stage: number; mean: number; std: number }[];
  external: Record<NoiseClass, { stage: number; scenario: number; entity: number; value: number }[]>;
  noiseOpenings: { stage: number; opening: number; entityIndex: number; value: number }[];
  correlation: Correlation | null;
  /** Most recent first. */
  pastInflows: { hydro: number; valuesM3s: number[]; seasonIds: number[] | null }[];
  recentObservations: { hydro: number; start: Day; end: Day; valueM3s: number }[];
}

export type NoiseClass = 'inflow' | 'load' | 'ncs';

export interface Correlation {
  /** By name. A group's `entities` are positions among its class, in the order of its matrix. */
  profiles: { name: string; groups: { name: string; type: NoiseClass; entities: number[]; matrix: number[][] }[] }[];
  /** For each stage, the position of its profile. */
  profileOfStage: number[];
}
