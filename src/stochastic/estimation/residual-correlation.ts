/** The correlation between hydros of what their lags leave unexplained: over all seasons, and season by season. */
import type { Correlation, Stage } from '../../case/case.js';
import { clipToUnit } from './statistics.js';

/** With fewer dates in common a season's own estimate is too noisy, and the pooled one serves. */
const MIN_SEASON_DATES = 30;
/** Residuals are of order 1, so a variance below this is rounding error around a constant. */
const CONSTANT_VARIANCE = 1e-24;

export interface SeasonResiduals {
  seasonId: number;
  /** By hydro, then year; NaN where the value or one of its lags is missing. */
  byHydro: number[][];
}

/** One season's residuals, year by year, of the standardised series `z`. */
export function residuals(z: Float64Array, coefficients: number[], season: number, seasonCount: number): number[] {
  const values: number[] = [];
  for (let date = season; date < z.length; date += seasonCount) {
    values.push(coefficients.reduce((rest, phi, l) => rest - phi * (z[date - l - 1] ?? Number.NaN), z[date]));
  }
  return values;
}

export function estimateCorrelation(seasons: SeasonResiduals[], stages: Stage[], largestSeasonId: number): Correlation {
  const hydros = seasons[0].byHydro.map((_, hydro) => hydro);
  const profile = (name: string, matrix: number[][]): Correlation['profiles'][number] => ({
    name,
    groups: [{ name: 'default', type: 'inflow', entities: hydros, matrix }],
  });
  const pooled = pearsonMatrix(hydros.map((hydro) => seasons.flatMap(({ byHydro }) => byHydro[hydro])));
  const profiles = [profile('default', pooled.matrix)];
  const profileOfSeason = new Map<number | null, number>();
  for (const { seasonId, byHydro } of seasons.length > 1 ? seasons.toSorted((a, b) => a.seasonId - b.seasonId) : []) {
    const { matrix, fewestDates } = pearsonMatrix(byHydro);
    if (fewestDates < MIN_SEASON_DATES) continue;
    profileOfSeason.set(seasonId, profiles.length);
    profiles.push(profile(`season_${String(seasonId).padStart(String(largestSeasonId).length, '0')}`, matrix));
  }
  return { profiles, profileOfStage: stages.map(({ seasonId }) => profileOfSeason.get(seasonId) ?? 0) };
}

function pearsonMatrix(rows: number[][]): { matrix: number[][]; fewestDates: number } {
  const series = rows.map((row) => Float64Array.from(row));
  const matrix = series.map(() => series.map(() => 1));
  let fewestDates = Number.POSITIVE_INFINITY;
  for (let i = 0; i < series.length; i++) {
    for (let j = 0; j <= i; j++) {
      const { correlation, dates } = pearson(series[i], series[j]);
      fewestDates = Math.min(fewestDates, dates);
      if (j === i) continue;
      matrix[i][j] = correlation;
      matrix[j][i] = correlation;
    }
  }
  return { matrix, fewestDates };
}

/** Over the dates that both series have. */
function pearson(a: Float64Array, b: Float64Array): { correlation: number; dates: number } {
  let dates = 0;
  let meanA = 0;
  let meanB = 0;
  for (let i = 0; i < a.length; i++) {
    if (Number.isNaN(a[i] + b[i])) continue;
    dates++;
    meanA += a[i];
    meanB += b[i];
  }
  meanA /= dates;
  meanB /= dates;
  let squaresA = 0;
  let squaresB = 0;
  let products = 0;
  for (let i = 0; i < a.length; i++) {
    if (Number.isNaN(a[i] + b[i])) continue;
    squaresA += (a[i] - meanA) * (a[i] - meanA);
    squaresB += (b[i] - meanB) * (b[i] - meanB);
    products += (a[i] - meanA) * (b[i] - meanB);
  }
  if (Math.min(squaresA, squaresB) <= CONSTANT_VARIANCE * dates) return { correlation: 0, dates };
  return { correlation: clipToUnit(products / Math.sqrt(squaresA * squaresB)), dates };
}
