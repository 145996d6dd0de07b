/** Tells how well the computed FPHA planes follow the plants' production functions. */
import type { PreparedCase } from './prepare.js';

/** One line for the whole system, or none if no planes were computed. */
export function describeFits({ fits, study }: PreparedCase): string[] {
  if (fits.length === 0) return [];
  const sorted = fits.toSorted((a, b) => a.relativeError - b.relativeError);
  const [median, worst] = [sorted[sorted.length >> 1], sorted[sorted.length - 1]];
  const { id, name } = study.system.hydros[worst.hydro];
  const plant = `hydro ${id} "${name}"`;
  const errors =
    fits.length === 1
      ? `${percent(worst.relativeError)} for ${plant}`
      : `${percent(median.relativeError)} in the median of ${fits.length} fits, ` +
        `and ${percent(worst.relativeError)} at worst, for ${plant}`;
  return [`FPHA fit error (root mean square, as a share of the largest power): ${errors}`];
}

function percent(share: number): string {
  return `${(100 * share).toFixed(1)} %`;
}
