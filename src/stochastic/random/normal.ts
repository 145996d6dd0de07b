/**
 * Standard normal draws, by the ziggurat of Marsaglia and Tsang in the form of Doornik (2005), with 256 layers.
 *
 * V8 computes `Math.exp` and `Math.log` itself, without the host's mathematical library, so hosts agree on the bits.
 */
import type { Generator } from './generator.js';

const TAIL_START = 3.654152885361009;
const LAYER_AREA = 0.00492867323399;

/** The half-width of each layer, from the base up. */
export const LAYER_EDGES = layerEdges();
const LAYER_HEIGHTS = LAYER_EDGES.map(density);

export function normals(generator: Generator, count: number): Float64Array {
  const draws = new Float64Array(count);
  for (let i = 0; i < count; i++) draws[i] = normal(generator);
  return draws;
}

function normal(generator: Generator): number {
  for (;;) {
    const signed = 2 * generator.uniform() - 1;
    const layer = generator.low & 255;
    const x = signed * LAYER_EDGES[layer];
    if (Math.abs(x) < LAYER_EDGES[layer + 1]) return x;
    if (layer === 0) return signed < 0 ? -tail(generator) : tail(generator);
    const top = LAYER_HEIGHTS[layer + 1];
    if (top + (LAYER_HEIGHTS[layer] - top) * generator.fineUniform() < density(x)) return x;
  }
}

function tail(generator: Generator): number {
  const logUniform = (): number => Math.log(generator.uniform() + 2 ** -53);
  for (;;) {
    const excess = logUniform() / TAIL_START;
    if (-2 * logUniform() >= excess * excess) return TAIL_START - excess;
  }
}

function density(x: number): number {
  return Math.exp((-x * x) / 2);
}

function layerEdges(): Float64Array {
  const edges = new Float64Array(257);
  edges[0] = LAYER_AREA / density(TAIL_START);
  edges[1] = TAIL_START;
  for (let i = 2; i < 256; i++) edges[i] = Math.sqrt(-2 * Math.log(LAYER_AREA / edges[i - 1] + density(edges[i - 1])));
  return edges;
}
