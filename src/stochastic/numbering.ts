/** Things that are numbered from 0: the openings and scenarios of a stage, and the noise groups of a study. */
import type { Stage } from '../case/case.js';
import { dateOf } from './dates.js';

/** The first number that is missing from 0, 1, 2, …; null if there is at least one and none is missing. */
export function firstGap(numbers: Set<number>): number | null {
  for (let number = 0; number < Math.max(1, numbers.size); number++) if (!numbers.has(number)) return number;
  return null;
}

/** Stages of one season that start in one year share their noise. Groups are numbered as they first appear. */
export function noiseGroups(stages: Stage[]): number[] {
  const groups = new Map<string, number>();
  return stages.map(({ id, seasonId, start }) => {
    const name = seasonId === null ? `stage ${id}` : `${seasonId} ${dateOf(start).year}`;
    const group = groups.get(name) ?? groups.size;
    groups.set(name, group);
    return group;
  });
}
