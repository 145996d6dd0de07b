/** The periodic Yule–Walker fit of one season, and the choice of its order by the partial autocorrelation. */
import type { Matrix } from 'ml-matrix';
import { matrices } from '../matrices.js';
import { ANNUAL, type LagCorrelation } from './autocorrelation.js';
import { clipToUnit } from './statistics.js';

/** In standardised units. */
export interface SeasonFit {
  coefficients: number[];
  annualCoefficient: number;
  residualStdRatio: number;
}

export interface SeasonFitter {
  fit(order: number): SeasonFit;
  /** The order that the data support, up to a cap. */
  select(cap: number): number;
}

export const WHITE_NOISE: SeasonFit = { coefficients: [], annualCoefficient: 0, residualStdRatio: 1 };
export const WHITE_NOISE_FITTER: SeasonFitter = { fit: () => WHITE_NOISE, select: () => 0 };

const SMALLEST_PIVOT = 2.2e-16;
/** The two-sided 95 % point of the normal distribution. */
const SIGNIFICANCE = 1.96;

export function classicalFitter(correlation: LagCorrelation, count: number, maxOrder: number): SeasonFitter {
  const partials = partialCorrelations(maxOrder, (order) => regress(correlation, lagsUpTo(order), [0])?.[0].at(-1));
  return {
    fit: (order) => (order === 0 ? WHITE_NOISE : fitOn(correlation, lagsUpTo(order))),
    select: (cap) => significantOrder(partials, cap, count),
  };
}

/** PAR(p)-A (Treistman and others, 2020): the mean of the last year is a regressor at every order. */
export function annualFitter(correlation: LagCorrelation, count: number, maxOrder: number): SeasonFitter {
  const partials = partialCorrelations(maxOrder, (order) => partialGivenAnnual(correlation, order));
  return {
    fit: (order) => fitOn(correlation, [...lagsUpTo(order), ANNUAL]),
    select: (cap) => Math.max(significantOrder(partials, cap, count), cap > 0 && (partials[0] ?? 0) !== 0 ? 1 : 0),
  };
}

/** From order 1 up to the last before a singular system. */
function partialCorrelations(maxOrder: number, partialAt: (order: number) => number | undefined): number[] {
  const partials: number[] = [];
  for (let order = 1; order <= maxOrder; order++) {
    const partial = partialAt(order);
    if (partial === undefined) break;
    partials.push(partial);
  }
  return partials;
}

function significantOrder(partials: number[], cap: number, count: number): number {
  return partials.slice(0, cap).findLastIndex((partial) => Math.abs(partial) > SIGNIFICANCE / Math.sqrt(count)) + 1;
}

/** The correlation of the present with a lag, once the nearer lags and the annual regressor are taken out of both. */
function partialGivenAnnual(correlation: LagCorrelation, lag: number): number | undefined {
  const given = [...lagsUpTo(lag - 1), ANNUAL];
  const [ofPresent, ofLag] = regress(correlation, given, [0, lag]) ?? [];
  if (!ofPresent) return undefined;
  const left = (i: number, j: number, weights: number[]): number =>
    correlation(i, j) - explained(correlation, given, weights, i);
  const radicand = left(0, 0, ofPresent) * left(lag, lag, ofLag);
  return radicand > 0 ? clipToUnit(left(0, lag, ofLag) / Math.sqrt(radicand)) : 0;
}

function fitOn(correlation: LagCorrelation, regressors: number[]): SeasonFit {
  const weights = regress(correlation, regressors, [0])?.[0];
  if (!weights) return WHITE_NOISE;
  const variance = 1 - explained(correlation, regressors, weights, 0);
  return {
    coefficients: weights.filter((_, i) => regressors[i] !== ANNUAL),
    annualCoefficient: weights[regressors.indexOf(ANNUAL)] ?? 0,
    residualStdRatio: variance > 0 && variance <= 1 ? Math.sqrt(variance) : 1,
  };
}

/** For each target, the weights of the regressors that best predict it; undefined if their system is singular. */
function regress(correlation: LagCorrelation, regressors: number[], targets: number[]): number[][] | undefined {
  const { LuDecomposition, Matrix } = matrices();
  const withRegressors = (others: number[]): Matrix => {
    const matrix = new Matrix(regressors.length, others.length);
    for (let i = 0; i < regressors.length; i++) {
      for (let j = 0; j < others.length; j++) matrix.set(i, j, correlation(regressors[i], others[j]));
    }
    return matrix;
  };
  const factors = new LuDecomposition(withRegressors(regressors));
  if (factors.upperTriangularMatrix.diag().some((pivot) => Math.abs(pivot) < SMALLEST_PIVOT)) return undefined;
  const weights = factors.solve(withRegressors(targets));
  return targets.map((_, column) => weights.getColumn(column));
}

function explained(correlation: LagCorrelation, regressors: number[], weights: number[], target: number): number {
  return regressors.reduce((sum, regressor, i) => sum + weights[i] * correlation(target, regressor), 0);
}

function lagsUpTo(order: number): number[] {
  const lags: number[] = [];
  for (let lag = 1; lag <= order; lag++) lags.push(lag);
  return lags;
}
