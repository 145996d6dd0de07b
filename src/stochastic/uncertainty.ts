/**
 * The uncertainty of a study, ready to be drawn from. Plain data.
 *
 * With N hydros, the state vector is `slots + 1` runs of N numbers: the storages, then one run per memory slot.
 * Slots 0 to L − 1 are the inflow lags, most recent first; slot L, if there is one, holds the accumulators.
 */

export interface Uncertainty {
  /** L */
  lagCount: number;
  /** L, or L + 1 with accumulators. */
  slotCount: number;
  /** The whole state that enters the first stage, storages included. */
  initialState: Float64Array;
  stages: StageUncertainty[];
}

export interface StageUncertainty {
  openingCount: number;
  /** ψ: `lagWeights[l * N + h]` is ∂ inflow of hydro h / ∂ its incoming lag slot l. */
  lagWeights: Float64Array;
  /** For each outgoing memory slot, how it follows from the incoming ones. The same for every hydro. */
  transition: SlotRule[];
}

/** outgoing slot = inflowWeight × the stage's inflow + Σ weight × incoming slot */
export interface SlotRule {
  inflowWeight: number;
  terms: { slot: number; weight: number }[];
}

/** What nature deals in one stage. */
export interface Outcome {
  /** By hydro: the incremental inflow at the incoming lags, after any truncation. */
  inflowM3s: Float64Array;
  /** By bus, before block factors. */
  loadMw: Float64Array;
  /** By non-controllable source: the fraction of the stage's capacity, 1 for a source with no statistics. */
  availability: Float64Array;
}

/** Names one trajectory, and so all of its draws. */
export type Trajectory =
  /** `iteration` is the one of the sampling keys, which runs on after a warm start. */
  | { phase: 'training'; iteration: number; index: number; count: number }
  /** `stopping` draws from the training schemes, with the keys of the simulation. */
  | { phase: 'simulation' | 'stopping'; index: number; count: number };
