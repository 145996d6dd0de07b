/**
 * A case after loading: validated, with dialects, defaults and the bound and penalty cascades resolved.
 *
 * It is plain data, so it crosses threads and sockets as it is. Entities stand in an order that their format
 * fixes, whatever the order of their declaration. A field named `id` is the case's own number; any other reference (`bus`, `downstream`, `stage`) is a position in an array.
 * An entity's `stages` has one item per study stage, and an array of block values one item per block of that stage.
 */
import type { Config } from './config.js';
import type { DateRange } from './resolved/common.js';
import type { GenericConstraint } from './resolved/constraints.js';
import type { Hydro } from './resolved/hydro.js';
import type { Bus, Contract, Line, PumpingStation, Source, Thermal } from './resolved/power.js';
import type { ScenarioData } from './resolved/scenarios.js';

export type * from './resolved/common.js';
export type * from './resolved/constraints.js';
export type * from './resolved/hydro.js';
export type * from './resolved/power.js';
export type * from './resolved/production.js';
export type * from './resolved/scenarios.js';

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
  /** The policy graph, by stage and then id, so the root is first and the leaves last. A chain has a node a stage. */
  nodes: PolicyNode[];
  /** The calendars that go on from the study's end, for thermal deliveries and for water in transit. Never solved. */
  postStudy: { thermal: PostStudyStage[]; water: PostStudyStage[] };
  /** The lengths of the stages before the study, with the most recent first. Few cases give them. */
  pastStageHours?: number[];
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

export interface Period extends DateRange {
  id: number;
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
  /** The parts of the incoming state on which the cuts for this stage's cost have slopes. */
  cutsHold: { storage: boolean; inflowLags: boolean };
}

export interface PostStudyStage extends DateRange {
  id: number;
  hours: number;
  /** What one $ of the next stage is worth in this one. */
  discountFactor: number;
}

export interface PolicyNode {
  id: number;
  label: string | null;
  stage: number;
  /** The external scenario that is the node's one opening; null if it has the openings of its stage. */
  scenario: number | null;
  /** By ascending node. The probabilities sum to 1. Empty only in the last stage of a finite horizon. */
  children: { node: number; probability: number }[];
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
