/** The correlation between hydros of what their lags leave unexplained: over all seasons, and season by season. */
import type { Correlation } from '../../case/case.js';
import type { Context } from '../context.js';
import { dotProducts } from '../dot-products.js';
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

export function estimateCorrelation(
  { system, onProgress }: Context,
  seasons: SeasonResiduals[],
  largestSeasonId: number,
): Correlation {
  const hydros = seasons[0].byHydro.map((_, hydro) => hydro);
  const profile = (name: string, matrix: number[][]): Correlation['profiles'][number] => ({
    name,
    groups: [{ name: 'default', type: 'inflow', entities: hydros, matrix }],
  });
  const pooled = pearsonMatrix(
    hydros.map((hydro) => ([] as number[]).concat(...seasons.map(({ byHydro }) => byHydro[hydro]))),
    (done) => onProgress('Correlating the plants over all seasons', done, hydros.length),
  );
  const profiles = [profile('default', pooled.matrix)];
  const profileOfSeason = new Map<number | null, number>();
  const separate = seasons.length > 1 ? seasons.toSorted((a, b) => a.seasonId - b.seasonId) : [];
  for (const [done, { seasonId, byHydro }] of separate.entries()) {
    const { matrix, fewestDates } = pearsonMatrix(byHydro, () =>
      onProgress('Correlating the plants in each season', done, separate.length),
    );
    if (fewestDates < MIN_SEASON_DATES) continue;
    profileOfSeason.set(seasonId, profiles.length);
    profiles.push(profile(`season_${String(seasonId).padStart(String(largestSeasonId).length, '0')}`, matrix));
  }
  return { profiles, profileOfStage: system.stages.map(({ seasonId }) => profileOfSeason.get(seasonId) ?? 0) };
}

/**
 * Each pair is taken over the dates that both have. Plants with the same gaps form a set, so a plant is centred once
 * for each set, and not for each other plant. `onRow` is told how many rows are done.
 */
function pearsonMatrix(series: number[][], onRow: (done: number) => void): { matrix: number[][]; fewestDates: number } {
  const rows = series.map((values) => Float64Array.from(values));
  const rooms = rows.map((row) => row.slice());
  const sets = setsByGaps(rows);
  const matrix = rows.map(() => Array<number>(rows.length).fill(1));
  let fewestDates = Number.POSITIVE_INFINITY;
  let done = 0;
  for (const [position, set] of sets.entries()) {
    for (const others of sets.slice(0, position + 1)) {
      const dates = commonDates(rows[set[0]], rows[others[0]]);
      const partners = others.map((j) => centred(rows[j], dates, rooms[j]));
      const vectors = partners.map(({ deviations }) => deviations);
      fewestDates = Math.min(fewestDates, dates.length);
      for (const [k, i] of set.entries()) {
        if (others === set) onRow(done++);
        const own = others === set ? partners[k] : centred(rows[i], dates, rooms[i]);
        const products = dotProducts(own.deviations, vectors, others === set ? k : others.length);
        for (let other = 0; other < products.length; other++) {
          const j = others[other];
          matrix[i][j] = pearson(own, partners[other], products[other]);
          matrix[j][i] = matrix[i][j];
        }
      }
    }
  }
  return { matrix, fewestDates };
}

function setsByGaps(rows: Float64Array[]): number[][] {
  const sets = new Map<string, number[]>();
  for (const [i, row] of rows.entries()) {
    let gaps = '';
    for (let date = 0; date < row.length; date++) if (Number.isNaN(row[date])) gaps += `${date} `;
    sets.set(gaps, [...(sets.get(gaps) ?? []), i]);
  }
  return [...sets.values()];
}

interface Centred {
  deviations: Float64Array;
  squares: number;
}

function commonDates(a: Float64Array, b: Float64Array): number[] {
  const dates: number[] = [];
  for (let date = 0; date < a.length; date++) if (!Number.isNaN(a[date] + b[date])) dates.push(date);
  return dates;
}

/** A series less its mean, over some dates. The result is written to the start of `room`. */
function centred(series: Float64Array, dates: number[], room: Float64Array): Centred {
  let sum = 0;
  for (let i = 0; i < dates.length; i++) sum += series[dates[i]];
  const mean = sum / dates.length;
  let squares = 0;
  for (let i = 0; i < dates.length; i++) {
    const deviation = series[dates[i]] - mean;
    room[i] = deviation;
    squares += deviation * deviation;
  }
  return { deviations: room.subarray(0, dates.length), squares };
}

function pearson(a: Centred, b: Centred, products: number): number {
  const dates = a.deviations.length;
  if (Math.min(a.squares, b.squares) <= CONSTANT_VARIANCE * dates) return 0;
  return clipToUnit(products / Math.sqrt(a.squares * b.squares));
}
