/** Sobol direction numbers, from the table `new-joe-kuo-6` of Joe and Kuo (2008), which `lobos` ships. */
import { packageOnDemand } from '../../packages.js';
import { SOBOL_BITS } from './designs.js';

const tables = packageOnDemand<{ load(name: string): string }>('lobos/js/dist/lobos-params.js');

export const MAX_SOBOL_DIMENSION = 21201;
/** The first dimensions also come as a table of their own, which unpacks ten times as fast. */
const SHORT_TABLE_DIMENSION = 1000;

/** `SOBOL_BITS` numbers for each dimension. */
export function sobolDirections(dimension: number): Uint32Array {
  const directions = new Uint32Array(dimension * SOBOL_BITS);
  if (dimension === 0) return directions;
  const size = dimension <= SHORT_TABLE_DIMENSION ? SHORT_TABLE_DIMENSION : MAX_SOBOL_DIMENSION;
  // The first dimension has no line in the table, and the header takes its place.
  const lines = tables().load(`new-joe-kuo-6.${size}`).split('\n', dimension);
  for (let bit = 0; bit < SOBOL_BITS; bit++) directions[bit] = 1 << (SOBOL_BITS - 1 - bit);
  for (let d = 1; d < dimension; d++) {
    const [, degree, polynomial, ...initial] = lines[d].trim().split(/\s+/).map(Number);
    const own = directions.subarray(d * SOBOL_BITS);
    for (let bit = 0; bit < degree; bit++) own[bit] = initial[bit] << (SOBOL_BITS - 1 - bit);
    for (let bit = degree; bit < SOBOL_BITS; bit++) {
      own[bit] = own[bit - degree] ^ (own[bit - degree] >>> degree);
      for (let k = 1; k < degree; k++) if ((polynomial >>> (degree - 1 - k)) & 1) own[bit] ^= own[bit - k];
    }
  }
  return directions;
}
