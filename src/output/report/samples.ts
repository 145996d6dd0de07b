/** Gathers one value per scenario for many series over the stages, and reduces them to means and percentiles. */
import type { Fan } from './data.js';

/** More digits than a chart can show would only make the page larger. */
const SIGNIFICANT_DIGITS = 6;

function rounded(value: number): number {
  return Number(value.toPrecision(SIGNIFICANT_DIGITS));
}

/** A scenario's values are an array by series, then stage. */
export class Means {
  private readonly sums: Float64Array;
  protected count = 0;

  constructor(
    series: number,
    protected readonly stages: number,
  ) {
    this.sums = new Float64Array(series * stages);
  }

  add(values: Float64Array): void {
    for (let cell = 0; cell < values.length; cell++) this.sums[cell] += values[cell];
    this.count++;
  }

  /** By stage. */
  mean(series: number): number[] {
    return Array.from(this.sums.subarray(series * this.stages, (series + 1) * this.stages), (sum) => sum / this.count);
  }
}

/** Keeps the first `capacity` scenarios for percentiles. Scenarios are independent, so any of them are a fair sample. */
export class Samples extends Means {
  /** By series, stage, then scenario. */
  private readonly kept: Float32Array;

  constructor(
    series: number,
    stages: number,
    private readonly capacity: number,
  ) {
    super(series, stages);
    this.kept = new Float32Array(series * stages * capacity);
  }

  override add(values: Float64Array): void {
    if (this.count < this.capacity) {
      for (let cell = 0; cell < values.length; cell++) this.kept[cell * this.capacity + this.count] = values[cell];
    }
    super.add(values);
  }

  fan(series: number): Fan {
    const sorted = Array.from({ length: this.stages }, (_, stage) => {
      const start = (series * this.stages + stage) * this.capacity;
      return this.kept.subarray(start, start + Math.min(this.count, this.capacity)).sort();
    });
    const [p5, p25, p50, p75, p95] = [0.05, 0.25, 0.5, 0.75, 0.95].map((share) =>
      sorted.map((values) => rounded(quantile(values, share))),
    );
    return { mean: this.mean(series).map(rounded), p5, p25, p50, p75, p95 };
  }
}

/** Linear interpolation between order statistics, the default of pandas and R. */
function quantile(sorted: Float32Array, share: number): number {
  const position = share * (sorted.length - 1);
  const below = Math.floor(position);
  return sorted[below] + (position - below) * (sorted[Math.ceil(position)] - sorted[below]);
}
