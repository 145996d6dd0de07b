/** The random stream written plainly with big integers and no regard for speed, to check the fast one against. */

const bits = (count, value) => BigInt.asUintN(count, value);
const rotateRight = (width, value, by) => bits(width, (value >> by) | (value << (BigInt(width) - by)));
const littleEndian = (value, count) => Array.from({ length: count }, (_, i) => bits(8, BigInt(value) >> BigInt(8 * i)));

export function plainKey(prefix, seed, ...indices) {
  const bytes = [
    ...prefix.map(BigInt),
    ...littleEndian(seed, 8),
    ...indices.flatMap((index) => littleEndian(index, 4)),
  ];
  const length = BigInt(bytes.length);
  while (bytes.length % 8 !== 7) bytes.push(0n);
  bytes.push(length);
  const v = [0x736f6d6570736575n, 0x646f72616e646f6dn, 0x6c7967656e657261n, 0x7465646279746573n];
  const mix = (a, b, by) => {
    v[a] = bits(64, v[a] + v[b]);
    v[b] = rotateRight(64, v[b], 64n - by) ^ v[a];
  };
  const round = () => {
    mix(0, 1, 13n);
    mix(2, 3, 16n);
    v[0] = rotateRight(64, v[0], 32n);
    mix(2, 1, 17n);
    mix(0, 3, 21n);
    v[2] = rotateRight(64, v[2], 32n);
  };
  for (let at = 0; at < bytes.length; at += 8) {
    const word = bytes.slice(at, at + 8).reduceRight((sum, byte) => (sum << 8n) | byte);
    v[3] ^= word;
    round();
    v[0] ^= word;
  }
  v[2] ^= 255n;
  for (let i = 0; i < 3; i++) round();
  return v[0] ^ v[1] ^ v[2] ^ v[3];
}

const R = 3.654152885361009;
const f = (x) => Math.exp((-x * x) / 2);
const X = [0.00492867323399 / f(R), R];
while (X.length < 256) X.push(Math.sqrt(-2 * Math.log(0.00492867323399 / X.at(-1) + f(X.at(-1)))));
X.push(0);

export function plainGenerator(key) {
  let x = key;
  let words = 0n;
  for (let i = 0n; i < 8n; i++) {
    x = bits(64, 6364136223846793005n * x + 11634580027462260723n);
    words |= rotateRight(32, bits(32, ((x >> 18n) ^ x) >> 27n), x >> 59n) << (32n * i);
  }
  const increment = (words >> 128n) | 1n;
  let state = bits(128, words) + increment;
  const output = () => {
    state = bits(128, state * 0x2360ed051fc65da44385df649fccf645n + increment);
    return rotateRight(64, (state >> 64n) ^ bits(64, state), state >> 122n);
  };
  output();

  function integer(bound) {
    const product = bits(32, output()) * BigInt(bound);
    const low = bits(32, product);
    const carries = low > 2n ** 32n - BigInt(bound) && low + ((bits(32, output()) * BigInt(bound)) >> 32n) >= 2n ** 32n;
    return Number(product >> 32n) + Number(carries);
  }

  function normal() {
    const n = output();
    const i = Number(n % 256n);
    const u = Number(n >> 12n) / 2 ** 51 - 1;
    if (Math.abs(u * X[i]) < X[i + 1]) return u * X[i];
    while (i === 0) {
      const [g, e] = [R, 1].map((scale) => Math.log((Number(output() >> 12n) + 0.5) / 2 ** 52) / scale);
      if (-2 * e >= g * g) return u < 0 ? g - R : R - g;
    }
    const height = f(X[i + 1]) + (f(X[i]) - f(X[i + 1])) * (Number(output() >> 11n) / 2 ** 53);
    return height < f(u * X[i]) ? u * X[i] : normal();
  }

  function shuffle(length) {
    const order = Array.from({ length }, (_, i) => i);
    for (let i = length - 1; i >= 1; i--) {
      const other = integer(i + 1);
      [order[i], order[other]] = [order[other], order[i]];
    }
    return order;
  }

  return { output, integer, normal, shuffle };
}
