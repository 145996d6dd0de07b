// The inner loop of the cut scan and of domination, in AssemblyScript. `npm run build` compiles it to WebAssembly.
// It allocates nothing, and touches only the addresses that it is given, so threads can share its memory.

/**
 * out[v × rowCount + r] = row r · vector v
 *
 * `rows` holds the address of each row, and the vectors lie one after another. `width` is even and `rowCount` a
 * multiple of 4. Four rows stay in the first-level cache while every vector passes them. Each product is the sum of
 * its even terms plus the sum of its odd terms, with no fused multiply-add, so every machine gets the same bits.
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
  for (let row: usize = 0; row < rowCount; row += 4) {
    const a = load<usize>(rows + (row << 2), 0);
    const b = load<usize>(rows + (row << 2), 4);
    const c = load<usize>(rows + (row << 2), 8);
    const d = load<usize>(rows + (row << 2), 12);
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
      v128.store(target, addLanes(sumA, sumB), 0);
      v128.store(target, addLanes(sumC, sumD), 16);
    }
  }
}

/** [first₀ + first₁, second₀ + second₁] */
function addLanes(first: v128, second: v128): v128 {
  return f64x2.add(v128.shuffle<f64>(first, second, 0, 2), v128.shuffle<f64>(first, second, 1, 3));
}
