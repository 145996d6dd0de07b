/** Seeded choices for generated cases. */
import { Generator } from '../../src/stochastic/random/generator.js';

export class Dice {
  private readonly generator: Generator;

  constructor(seed: number) {
    this.generator = new Generator(BigInt(seed));
  }

  between(low: number, high: number): number {
    return low + (high - low) * this.generator.uniform();
  }

  /** As likely in each decade. */
  magnitude(low: number, high: number): number {
    return low * (high / low) ** this.generator.uniform();
  }

  /** Both ends included. */
  integer(low: number, high: number): number {
    return low + this.generator.integer(high - low + 1);
  }

  chance(probability: number): boolean {
    return this.generator.uniform() < probability;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.integer(0, items.length - 1)];
  }
}

/** 0 to count − 1. */
export function range(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}
