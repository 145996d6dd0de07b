// The inner loop of the cut scan and of domination, in AssemblyScript. `npm run build` compiles it to WebAssembly.
// It allocates nothing, and touches only the addresses that it is given, so threads can share its memory.

/**
 * out[v × rowCount + r] = row r · vector v
 *
 * `rows` holds the address of each row, and the vectors lie one after another. `width` is even and `rowCount` a
 * multiple of 4. Four rows stay in the first-level cache while every vector passes them. They come one from each
 * quarter of the list, so that memory is read in four straight runs, which the processor fetches ahead.
 *
 * Each product is the sum of its even terms plus the sum of its odd terms, with no fused multiply-add, so every
 * machine gets the same bits.
 */
export function products(
  rows: usize,
  rowCount: usize,
  vectors: usize,
  vectorCount: usize,
  width: usize,
  out: usize,
): void {
  const bytes = width << 3;
  const quarter = rowCount >> 2;
  for (let row: usize = 0; row < quarter; row++) {
    const a = load<usize>(rows + (row << 2));
    const b = load<usize>(rows + ((row + quarter) << 2));
    const c = load<usize>(rows + ((row + 2 * quarter) << 2));
    const d = load<usize>(rows + ((row + 3 * quarter) << 2));
    for (let index: usize = 0; index < vectorCount; index++) {
      const vector = vectors + index * bytes;
      let sumA = f64x2.splat(0);
      let sumB = sumA;
      let sumC = sumA;
      let sumD = sumA;
      for (let offset: usize = 0; offset < bytes; offset += 16) {
        const x = v128.load(vector + offset);
        sumA = f64x2.add(sumA, f64x2.mul(x, v128.load(a + offset)));
        sumB = f64x2.add(sumB, f64x2.mul(x, v128.load(b + offset)));
        sumC = f64x2.add(sumC, f64x2.mul(x, v128.load(c + offset)));
        sumD = f64x2.add(sumD, f64x2.mul(x, v128.load(d + offset)));
      }
      const target = out + ((index * rowCount + row) << 3);
      store<f64>(target, addLanes(sumA));
      store<f64>(target + (quarter << 3), addLanes(sumB));
      store<f64>(target + ((2 * quarter) << 3), addLanes(sumC));
      store<f64>(target + ((3 * quarter) << 3), addLanes(sumD));
    }
  }
}

function addLanes(sum: v128): f64 {
  return f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1);
}
