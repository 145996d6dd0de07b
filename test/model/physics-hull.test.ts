import fc from 'fast-check';
import { expect, test } from 'vitest';
import { heightAt, upperHull } from '../../src/model/physics/upper-hull.js';

/** Every distinct plane through three points that has no point above it, in exact integer arithmetic. */
function facetsByBruteForce(points) {
  const facets = new Set();
  for (const a of points) {
    for (const b of points) {
      for (const c of points) {
        const [u, v] = [b, c].map((point) => [point.x - a.x, point.y - a.y, point.z - a.z]);
        const normal = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
        if (normal[2] <= 0) continue;
        const side = ({ x, y, z }) => normal[0] * (x - a.x) + normal[1] * (y - a.y) + normal[2] * (z - a.z);
        if (points.some((point) => side(point) > 0)) continue;
        const contacts = points.map((point) => Number(side(point) === 0)).join('');
        facets.add(contacts);
      }
    }
  }
  return [...facets].sort();
}

test('the upper hull has the facets that brute force finds, on grids full of coplanar points', () => {
  const grids = fc.tuple(fc.integer({ min: 2, max: 5 }), fc.integer({ min: 2, max: 5 }), fc.nat(2));
  const bumps = fc.array(fc.nat(2), { minLength: 25, maxLength: 25 });
  fc.assert(
    fc.property(grids, bumps, ([width, depth, curvature], bump) => {
      const points = Array.from({ length: width * depth }, (_, index) => {
        const [x, y] = [Math.floor(index / depth), index % depth];
        return { x, y, z: bump[index] - curvature * (x * x + y * y - x * y) };
      });
      // An irrational scale and tilt keep the facets, and bring in rounding.
      const rounded = points.map(({ x, y, z }) => ({ x, y, z: Math.PI * z + Math.E * x + Math.SQRT2 * y }));
      const contacts = upperHull(rounded, 1e-9).map((facet) =>
        rounded.map((point) => Number(Math.abs(heightAt(facet, point) - point.z) < 1e-9)).join(''),
      );
      expect(contacts.sort()).toEqual(facetsByBruteForce(points));
    }),
    { seed: 1, numRuns: 200 },
  );
});
