import type { Linear } from './linear.js';

/** A list of linear expressions in compressed-row form, for the loops that run at every solve. */
export class SparseRows {
  readonly count: number;

  constructor(
    readonly starts: Int32Array,
    readonly indices: Int32Array,
    readonly weights: Float64Array,
  ) {
    this.count = starts.length - 1;
  }

  /** Each row has one term for each variable, in ascending order, and none of weight 0. */
  static of(expressions: readonly Linear[]): SparseRows {
    const writer = new RowWriter(expressions.reduce((terms, expression) => terms + expression.length, 0));
    for (const expression of expressions) writer.add(expression);
    return writer.finish();
  }

  /** Each row has the terms of its expression, in their order. */
  static asWritten(expressions: readonly Linear[]): SparseRows {
    const starts = new Int32Array(expressions.length + 1);
    for (let row = 0; row < expressions.length; row++) starts[row + 1] = starts[row] + expressions[row].length;
    const indices = new Int32Array(starts[expressions.length]);
    const weights = new Float64Array(indices.length);
    for (let row = 0; row < expressions.length; row++) {
      for (let term = 0; term < expressions[row].length; term++) {
        indices[starts[row] + term] = expressions[row][term].variable;
        weights[starts[row] + term] = expressions[row][term].weight;
      }
    }
    return new SparseRows(starts, indices, weights);
  }

  evaluate(row: number, values: Float64Array): number {
    const { indices, weights } = this;
    let total = 0;
    for (let entry = this.starts[row], end = this.starts[row + 1]; entry < end; entry++) {
      total += weights[entry] * values[indices[entry]];
    }
    return total;
  }

  largestWeight(row: number): number {
    let largest = 0;
    for (let entry = this.starts[row]; entry < this.starts[row + 1]; entry++)
      largest = Math.max(largest, Math.abs(this.weights[entry]));
    return largest;
  }

  /** target += factor × the row */
  addTo(target: Float64Array, row: number, factor: number): void {
    const { indices, weights } = this;
    for (let entry = this.starts[row], end = this.starts[row + 1]; entry < end; entry++) {
      target[indices[entry]] += factor * weights[entry];
    }
  }

  /** These rows, and then `others`. */
  followedBy(others: SparseRows): SparseRows {
    const [starts, entries] = [new Int32Array(this.count + others.starts.length), this.indices.length];
    const indices = new Int32Array(entries + others.indices.length);
    const weights = new Float64Array(indices.length);
    starts.set(this.starts);
    for (let row = 0; row <= others.count; row++) starts[this.count + row] = entries + others.starts[row];
    indices.set(this.indices);
    indices.set(others.indices, entries);
    weights.set(this.weights);
    weights.set(others.weights, entries);
    return new SparseRows(starts, indices, weights);
  }

  /** With `newIndices[index]` in place of each index. A term whose new index is negative is left out. */
  renumbered(newIndices: Int32Array): SparseRows {
    const starts = new Int32Array(this.count + 1);
    const [indices, weights] = [this.indices.slice(), this.weights.slice()];
    let kept = 0;
    for (let row = 0; row < this.count; row++) {
      for (let entry = this.starts[row]; entry < this.starts[row + 1]; entry++) {
        if (newIndices[indices[entry]] < 0) continue;
        indices[kept] = newIndices[indices[entry]];
        weights[kept++] = weights[entry];
      }
      starts[row + 1] = kept;
    }
    return new SparseRows(starts, indices.slice(0, kept), weights.slice(0, kept));
  }

  /** The columns from `first` up to `end`, each as a row. No index may reach `end`. */
  columns(first: number, end: number): SparseRows {
    const starts = new Int32Array(end - first + 1);
    for (let entry = 0; entry < this.indices.length; entry++) {
      if (this.indices[entry] >= first) starts[this.indices[entry] - first + 1]++;
    }
    for (let column = 0; column < end - first; column++) starts[column + 1] += starts[column];
    const next = starts.slice();
    const [indices, weights] = [new Int32Array(starts[end - first]), new Float64Array(starts[end - first])];
    for (let row = 0; row < this.count; row++) {
      for (let entry = this.starts[row]; entry < this.starts[row + 1]; entry++) {
        if (this.indices[entry] < first) continue;
        const place = next[this.indices[entry] - first]++;
        indices[place] = row;
        weights[place] = this.weights[entry];
      }
    }
    return new SparseRows(starts, indices, weights);
  }
}

/**
 * Makes `SparseRows` one expression at a time. A stage has some 100,000 terms, and the garbage collector would spend
 * longer on keeping them as objects than it takes to make them.
 */
export class RowWriter {
  private readonly starts = [0];
  private indices: Int32Array;
  private weights: Float64Array;

  constructor(expectedEntries = 1024) {
    this.indices = new Int32Array(expectedEntries);
    this.weights = new Float64Array(expectedEntries);
  }

  add(expression: Linear): void {
    const first = this.starts[this.starts.length - 1];
    this.makeRoom(first + expression.length);
    const { indices, weights } = this;
    let end = first;
    // By insertion, since rows are short or nearly in order.
    for (let term = 0; term < expression.length; term++) {
      const { variable, weight } = expression[term];
      let place = first;
      for (let high = end; place < high; ) {
        const middle = (place + high) >> 1;
        if (indices[middle] < variable) place = middle + 1;
        else high = middle;
      }
      if (place < end && indices[place] === variable) {
        weights[place] += weight;
        continue;
      }
      for (let entry = end++; entry > place; entry--) {
        indices[entry] = indices[entry - 1];
        weights[entry] = weights[entry - 1];
      }
      indices[place] = variable;
      weights[place] = weight;
    }
    let kept = first;
    for (let entry = first; entry < end; entry++) {
      if (weights[entry] === 0) continue;
      indices[kept] = indices[entry];
      weights[kept++] = weights[entry];
    }
    this.starts.push(kept);
  }

  finish(): SparseRows {
    const entries = this.starts[this.starts.length - 1];
    return new SparseRows(new Int32Array(this.starts), this.indices.slice(0, entries), this.weights.slice(0, entries));
  }

  private makeRoom(entries: number): void {
    if (entries <= this.indices.length) return;
    const { indices, weights } = this;
    this.indices = new Int32Array(2 * entries);
    this.weights = new Float64Array(2 * entries);
    this.indices.set(indices);
    this.weights.set(weights);
  }
}
