import type { Vectors } from './highs.js';

/** Rows or columns on their way to HiGHS. It grows as needed, and is reused. */
export class VectorBuffer implements Vectors {
  count = 0;
  starts = new Int32Array(65);
  lower = new Float64Array(64);
  upper = new Float64Array(64);
  indices = new Int32Array(1024);
  weights = new Float64Array(1024);
  private entries = 0;

  clear(): this {
    this.count = 0;
    this.entries = 0;
    return this;
  }

  /** Adds a coefficient to the vector under way. */
  add(index: number, weight: number): void {
    if (this.entries === this.indices.length) {
      this.indices = doubled(this.indices, Int32Array);
      this.weights = doubled(this.weights, Float64Array);
    }
    this.indices[this.entries] = index;
    this.weights[this.entries++] = weight;
  }

  /** Ends the vector under way. */
  close(lower: number, upper: number): void {
    if (this.count === this.lower.length) {
      this.starts = doubled(this.starts, Int32Array);
      this.lower = doubled(this.lower, Float64Array);
      this.upper = doubled(this.upper, Float64Array);
    }
    this.lower[this.count] = lower;
    this.upper[this.count] = upper;
    this.starts[++this.count] = this.entries;
  }
}

function doubled<T extends Int32Array | Float64Array>(values: T, Kind: new (length: number) => T): T {
  const larger = new Kind(2 * values.length);
  larger.set(values);
  return larger;
}
