/**
 * The symmetric square root V √Λ Vᵀ of a correlation matrix. Unlike a Cholesky factor it exists for singular matrices,
 * and treats all members alike.
 */
import { dotProducts } from '../dot-products.js';
import { matrices } from '../matrices.js';

/** An eigenvalue this near 0 is the rounding error of a singular matrix, which its square root would magnify. */
const ZERO_EIGENVALUE = 1e-12;
/** Up to this size a whole decomposition takes a hundredth of a second. */
const LARGEST_SMALL_SIZE = 100;
/** A row this near the span of those before it, for its length, differs from it only by rounding. */
const IN_SPAN = 1e-12;

interface Spectrum {
  /** Ascending. Zeros may be left out. */
  values: number[];
  /** By row of the matrix: its entry in each eigenvector. */
  rows: Float64Array[];
}

/** Negative eigenvalues count as 0. The root is by rows. */
export function squareRoot(matrix: Float64Array[]): { root: Float64Array; leastEigenvalue: number } {
  const size = matrix.length;
  const { values, rows } = (size > LARGEST_SMALL_SIZE && lowRankSpectrum(matrix)) || wholeSpectrum(matrix);
  const first = values.findLastIndex((value) => value <= ZERO_EIGENVALUE) + 1;
  const scales = values.slice(first).map(Math.sqrt);
  const kept = rows.map((row) => row.subarray(first));
  const root = new Float64Array(size * size);
  const scaled = new Float64Array(scales.length);
  for (let i = 0; i < size; i++) {
    for (let k = 0; k < scaled.length; k++) scaled[k] = kept[i][k] * scales[k];
    const sums = dotProducts(scaled, kept, i + 1);
    root.set(sums, i * size);
    for (let j = 0; j < i; j++) root[j * size + i] = sums[j];
  }
  return { root, leastEigenvalue: values[0] };
}

function wholeSpectrum(matrix: Float64Array[]): Spectrum {
  const { EigenvalueDecomposition } = matrices();
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(matrix, { assumeSymmetric: true });
  return { values: realEigenvalues, rows: eigenvectorMatrix.to2DArray().map((row) => Float64Array.from(row)) };
}

/**
 * A matrix R that is estimated from k years has a rank of about k, however many the plants. With an orthonormal basis
 * Q of its rows, the small matrix Qᵀ R Q has its eigenvalues, at a cost of size² × k in place of size³. Only R is
 * read, so an exported matrix gives the same bits. Null if the rank is too high for that to pay.
 */
function lowRankSpectrum(matrix: Float64Array[]): Spectrum | null {
  const found = basisOfRows(matrix, (2 * matrix.length) / 3);
  if (found === null) return null;
  const { basis, coordinates } = found;
  // Row i of R Q holds the coordinates of row i of R. Those along later vectors of the basis are 0.
  const images = transposed(coordinates, basis.length);
  const small = basis.map((vector) => dotProducts(vector, images));
  const { values, rows } = wholeSpectrum(small.map((row, i) => row.map((entry, j) => (entry + small[j][i]) / 2)));
  const vectors = transposed(rows);
  return { values, rows: transposed(basis).map((row) => dotProducts(row, vectors)) };
}

/** Gram–Schmidt. A row that adds a vector is projected twice, which keeps the basis orthogonal. */
function basisOfRows(
  matrix: Float64Array[],
  largestRank: number,
): { basis: Float64Array[]; coordinates: Float64Array[] } | null {
  const basis: Float64Array[] = [];
  const coordinates: Float64Array[] = [];
  for (const row of matrix) {
    const rest = row.slice();
    let own = removeProjection(rest, basis);
    if (lengthOf(rest) > IN_SPAN * lengthOf(row)) {
      if (basis.length >= largestRank) return null;
      removeProjection(rest, basis);
      const length = lengthOf(rest);
      basis.push(rest.map((entry) => entry / length));
      own = dotProducts(row, basis);
    }
    coordinates.push(own);
  }
  return { basis, coordinates };
}

/** Takes from `vector` its parts along the basis, and returns their sizes. */
function removeProjection(vector: Float64Array, basis: Float64Array[]): Float64Array {
  const sizes = dotProducts(vector, basis);
  let k = 0;
  // Four at a time, since storing the vector is most of the work.
  for (; k + 4 <= basis.length; k += 4) {
    const [a, b, c, d] = basis.slice(k, k + 4);
    const [ofA, ofB, ofC, ofD] = [sizes[k], sizes[k + 1], sizes[k + 2], sizes[k + 3]];
    for (let i = 0; i < vector.length; i++) vector[i] -= ofA * a[i] + ofB * b[i] + ofC * c[i] + ofD * d[i];
  }
  for (; k < basis.length; k++) {
    for (let i = 0; i < vector.length; i++) vector[i] -= sizes[k] * basis[k][i];
  }
  return sizes;
}

function lengthOf(vector: Float64Array): number {
  return Math.sqrt(dotProducts(vector, [vector])[0]);
}

/** A row that is shorter than `width` ends in zeros. */
function transposed(rows: Float64Array[], width = rows[0].length): Float64Array[] {
  const columns = Array.from({ length: width }, () => new Float64Array(rows.length));
  for (let row = 0; row < rows.length; row++) {
    for (let column = 0; column < rows[row].length; column++) columns[column][row] = rows[row][column];
  }
  return columns;
}
