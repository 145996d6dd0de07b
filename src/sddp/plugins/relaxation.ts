/**
 * How far training may relax a stage's LP. While water is plentiful, most pivots only move plants along their FPHA
 * planes, for power that is worth next to nothing. An LP without some rows, or with lower prices, has a lower optimum,
 * so its cut is valid.
 */
import type { Study } from '../../model/study.js';
import type { Progress } from '../policy.js';

const LARGEST_SHARE = 1e-3;
/** The share is this part of the lower bound's relative rise in an iteration, halved for each iteration since. */
const SHARE_OF_RISE = 0.01;
/** Below this share, nothing is left out. */
const SMALLEST_SHARE = 1e-9;
/** With fewer planes in a stage, the full LP is about as quick. */
const FEWEST_PLANES = 100;

function mayRelax({ config: { training }, system, physics }: Study): boolean {
  // An exact upper bound needs the full LP, and a rule that waits for the bound to stall could be fooled by a relaxed one.
  const hasOnlyLimits = training.stopping_rules.every(
    ({ type }) => type === 'iteration_limit' || type === 'time_limit',
  );
  if (training.selection === 'enumerated' || !hasOnlyLimits || system.cycle?.convergenceTolerance) return false;
  return hasManyPlanes({ physics });
}

export function hasManyPlanes({ physics }: Pick<Study, 'physics'>): boolean {
  let planes = 0;
  for (const [{ production }] of physics) if (production.kind === 'fpha') planes += production.planes.length;
  return planes >= FEWEST_PLANES;
}

/** The share of an LP's optimum that may be left out of it: see `WorkingLp.load`. It falls to 0 as the bound settles. */
export function relaxation(study: Study, { bounds }: Progress): number {
  if (!mayRelax(study)) return 0;
  let share = SHARE_OF_RISE;
  for (let index = 1; index < bounds.length; index++) {
    const [before, after] = [bounds[index - 1].lower, bounds[index].lower];
    share = Math.max(share / 2, (SHARE_OF_RISE * Math.abs(after - before)) / Math.max(1, Math.abs(after)));
  }
  return share < SMALLEST_SHARE ? 0 : Math.min(share, LARGEST_SHARE);
}
