/** A thread's view of rows in the arena, and their products with vectors. */
import { KERNEL_ROWS, KERNEL_VECTORS, paddedWidth, type RowBlock, workAreaBytes } from './arena.js';
import { PRODUCTS_WASM } from './generated/products.js';

type Kernel = (
  rows: number,
  rowCount: number,
  vectors: number,
  vectorCount: number,
  width: number,
  out: number,
) => void;

/** One segment of the arena, with this thread's work area in it. */
export class Segment {
  private static module: WebAssembly.Module | undefined;
  readonly numbers: Float64Array;
  readonly rowAddresses: Uint32Array;
  private readonly kernel: Kernel;
  /** Positions in `numbers`. */
  private readonly results: number;
  private readonly vectors: number;

  constructor(memory: WebAssembly.Memory, thread: number, maxWidth: number) {
    Segment.module ??= new WebAssembly.Module(PRODUCTS_WASM);
    this.kernel = new WebAssembly.Instance(Segment.module, { env: { memory } }).exports.products as Kernel;
    const workArea = thread * workAreaBytes(maxWidth);
    this.numbers = new Float64Array(memory.buffer);
    this.rowAddresses = new Uint32Array(memory.buffer, workArea, KERNEL_ROWS);
    this.results = (workArea + this.rowAddresses.byteLength) / 8;
    this.vectors = this.results + KERNEL_ROWS * KERNEL_VECTORS;
  }

  /** Adds the products of the first `count` of `rowAddresses` with each vector to its total, from `first` on. */
  addProducts(count: number, vectors: readonly Float64Array[], totals: readonly Float64Array[], first: number): void {
    const { numbers, rowAddresses } = this;
    const width = vectors[0].length;
    const stride = paddedWidth(width);
    const rowCount = (count + 3) & ~3;
    for (let row = count; row < rowCount; row++) rowAddresses[row] = rowAddresses[0];
    for (let index = 0; index < vectors.length; index++) {
      numbers[this.vectors + (index + 1) * stride - 1] = 0;
      numbers.set(vectors[index], this.vectors + index * stride);
    }
    this.kernel(rowAddresses.byteOffset, rowCount, 8 * this.vectors, vectors.length, stride, 8 * this.results);
    for (let index = 0; index < vectors.length; index++) {
      const total = totals[index];
      const results = this.results + index * rowCount;
      for (let row = 0; row < count; row++) total[first + row] += numbers[results + row];
    }
  }
}

/** A list of rows of one width, which only grows. */
export class SharedRows {
  count = 0;
  private readonly blocks: { segment: Segment; address: number; first: number; end: number }[] = [];
  private readonly strideBytes: number;

  constructor(readonly width: number) {
    this.strideBytes = 8 * paddedWidth(width);
  }

  append({ segment, address, count }: RowBlock, segments: readonly Segment[]): void {
    this.blocks.push({ segment: segments[segment], address, first: this.count, end: this.count + count });
    this.count += count;
  }

  row(index: number): Float64Array {
    let low = 0;
    for (let high = this.blocks.length - 1; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.blocks[middle].end <= index) low = middle + 1;
      else high = middle;
    }
    const { segment, address, first } = this.blocks[low];
    const start = (address + (index - first) * this.strideBytes) / 8;
    return segment.numbers.subarray(start, start + this.width);
  }

  /** totals[v][i] += row rows[i] · vectors[v], for ascending `rows` and at most KERNEL_VECTORS vectors. */
  addProducts(rows: Int32Array, vectors: readonly Float64Array[], totals: readonly Float64Array[]): void {
    if (this.width === 0) return;
    const { blocks, strideBytes } = this;
    let position = 0;
    for (let first = 0; first < rows.length; ) {
      while (blocks[position].end <= rows[first]) position++;
      let block = blocks[position];
      const { segment } = block;
      const limit = Math.min(KERNEL_ROWS, rows.length - first);
      let count = 0;
      for (; count < limit; count++) {
        const row = rows[first + count];
        while (block.end <= row) block = blocks[++position];
        if (block.segment !== segment) break;
        segment.rowAddresses[count] = block.address + (row - block.first) * strideBytes;
      }
      segment.addProducts(count, vectors, totals, first);
      first += count;
    }
  }
}
