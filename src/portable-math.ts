/**
 * Elementary functions that give the same bits in every JavaScript engine.
 *
 * The language fixes the rounding of +, −, ×, ÷ and the square root, but leaves that of `**`, `Math.exp`, `Math.log`
 * and their like to the engine, and Node 20 and 24 differ. The stdlib project computes them from the former alone.
 * `scripts/check-math.mjs` refuses the engine's own.
 */
import { packageOnDemand } from './packages.js';

type Elementary = (x: number, y?: number) => number;

/** The packages are some 130 small files, which take 50 ms to load, and most solver threads need none. */
function onFirstUse(name: string): Elementary {
  const load = packageOnDemand<Elementary>(name);
  return (x, y) => load()(x, y);
}

export const exp: (x: number) => number = onFirstUse('@stdlib/math-base-special-exp');
export const ln: (x: number) => number = onFirstUse('@stdlib/math-base-special-ln');
/** ln(1 + x), accurate for small x too. */
export const log1p: (x: number) => number = onFirstUse('@stdlib/math-base-special-log1p');
export const acos: (x: number) => number = onFirstUse('@stdlib/math-base-special-acos');
export const pow: (base: number, exponent: number) => number = onFirstUse('@stdlib/math-base-special-pow');

export function square(x: number): number {
  return x * x;
}

/** Exact, for a whole exponent from −1074 to 1023. */
export function powerOfTwo(exponent: number): number {
  let power = 1;
  let factor = exponent < 0 ? 0.5 : 2;
  for (let rest = Math.abs(exponent); rest > 0; rest >>= 1) {
    if (rest & 1) power *= factor;
    factor *= factor;
  }
  return power;
}

/** The nearest by ratio, so 2 from √2 up to 2√2. Anything but a finite positive number is returned as it is. */
export function nearestPowerOfTwo(x: number): number {
  if (!(x > 0 && x < Infinity)) return x;
  let power = 1;
  while (x / power >= 2) power *= 2;
  while (x / power < 1) power /= 2;
  return x / power < Math.SQRT2 ? power : 2 * power;
}
