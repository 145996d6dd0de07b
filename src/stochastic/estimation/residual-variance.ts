/**
 * The share of each season's variance that a periodic autoregressive model leaves to its noise, if every season is to
 * have its stated deviation. It follows from the periodic Yule–Walker equations, solved for the autocorrelations.
 */

import { modulo } from '../dates.js';
import { matrices } from '../matrices.js';
import { ANNUAL_LAGS } from './autocorrelation.js';
import { cycleMatrix } from './long-run.js';

/** One plant's model in one season. */
export interface SeasonTerms {
  stdM3s: number;
  coefficients: number[];
  annualCoefficient: number;
  /** 0 if there is no annual term. */
  annualStdM3s: number;
}

export interface ImpliedMoments {
  /** r², by season. It is not positive where the lags alone give the whole variance, or more. */
  residualVariances: number[];
  /** The largest size of any autocorrelation, by season. */
  largestCorrelations: number[];
}

/** What is left of the variance below this is rounding error. */
export const NO_VARIANCE = 1e-12;
/** The sweeps have converged when none moves an autocorrelation by more than a few roundings. */
const CONVERGED = 1e-15;
/** With twelve seasons and lags, this many sweeps take as many operations as the factorisation that they save. */
const MAX_SWEEPS = 600;

/** By season, then lag: the standardised coefficients with the annual term spread over its lags. All of one length. */
export function effectiveCoefficients(seasons: SeasonTerms[]): number[][] {
  const hasAnnual = (season: SeasonTerms): boolean => season.annualCoefficient !== 0 && season.annualStdM3s > 0;
  const depth = Math.max(...seasons.map((own) => Math.max(own.coefficients.length, hasAnnual(own) ? ANNUAL_LAGS : 0)));
  return seasons.map((own, season) => {
    const annualWeight = hasAnnual(own) ? own.annualCoefficient / (ANNUAL_LAGS * own.annualStdM3s) : 0;
    const effective: number[] = [];
    for (let l = 0; l < depth; l++) {
      const { stdM3s } = seasons[modulo(season - l - 1, seasons.length)];
      effective.push((own.coefficients[l] ?? 0) + (l < ANNUAL_LAGS ? annualWeight * stdM3s : 0));
    }
    return effective;
  });
}

/** Null if the equations have no single solution. */
export function impliedMoments(effective: number[][]): ImpliedMoments | null {
  const depth = effective[0].length;
  const terms = termPositions(effective.length, depth);
  const rho = bySweeps(effective, terms) ?? byFactorisation(effective, terms);
  if (rho === null) return null;
  const ofSeason = effective.map((_, season) => rho.subarray(season * depth, (season + 1) * depth));
  return {
    residualVariances: effective.map((own, season) => own.reduce((rest, e, l) => rest - e * ofSeason[season][l], 1)),
    largestCorrelations: ofSeason.map((own) => own.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0)),
  };
}

/**
 * ρ_m(l) = Σ_j e_{m,j} ρ_{m − min(j, l)}(|l − j|). The unknowns lie by season and then lag, and are followed by
 * ρ(0) = 1. This gives, for each unknown and each j, the position of the ρ on the right.
 */
function termPositions(seasonCount: number, depth: number): Int32Array {
  const positions = new Int32Array(seasonCount * depth * depth);
  let next = 0;
  for (let season = 0; season < seasonCount; season++) {
    for (let l = 1; l <= depth; l++) {
      for (let j = 1; j <= depth; j++) {
        const earlier = modulo(season - Math.min(j, l), seasonCount);
        positions[next++] = j === l ? seasonCount * depth : earlier * depth + Math.abs(l - j) - 1;
      }
    }
  }
  return positions;
}

/** A season reads only earlier ones, so going round the year converges as fast as the river forgets; null if not. */
function bySweeps(effective: number[][], terms: Int32Array): Float64Array | null {
  const depth = effective[0].length;
  const count = effective.length * depth;
  const coefficients = new Float64Array(count);
  for (const [season, own] of effective.entries()) coefficients.set(own, season * depth);
  const rho = new Float64Array(count + 1).fill(1, count);
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    let change = 0;
    for (let unknown = 0; unknown < count; unknown++) {
      const first = unknown - (unknown % depth);
      let sum = 0;
      for (let j = 0; j < depth; j++) sum += coefficients[first + j] * rho[terms[unknown * depth + j]];
      change = Math.max(change, Math.abs(sum - rho[unknown]));
      rho[unknown] = sum;
    }
    if (change <= CONVERGED) return rho;
  }
  return null;
}

function byFactorisation(effective: number[][], terms: Int32Array): Float64Array | null {
  const depth = effective[0].length;
  const count = effective.length * depth;
  const { LuDecomposition, Matrix } = matrices();
  const [system, constants] = [Matrix.eye(count), Matrix.zeros(count, 1)];
  for (let unknown = 0; unknown < count; unknown++) {
    for (const [j, e] of effective[Math.floor(unknown / depth)].entries()) {
      const other = terms[unknown * depth + j];
      if (other === count) constants.set(unknown, 0, e);
      else system.set(unknown, other, system.get(unknown, other) - e);
    }
  }
  const factors = new LuDecomposition(system);
  return factors.isSingular() ? null : Float64Array.from(factors.solve(constants).to1DArray());
}

/** The factor by which a whole cycle multiplies the most lasting disturbance. A stationary model has it below 1. */
export function growthPerCycle(effective: number[][]): number {
  if (effective[0].length === 0) return 0;
  const { EigenvalueDecomposition } = matrices();
  const { realEigenvalues, imaginaryEigenvalues: imaginary } = new EigenvalueDecomposition(cycleMatrix(effective));
  return Math.max(...realEigenvalues.map((real, i) => Math.sqrt(real * real + imaginary[i] * imaginary[i])));
}
