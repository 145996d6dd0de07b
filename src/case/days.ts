/** Converts between ISO dates and days since 1970-01-01. */
import type { Day } from './case.js';

export const MS_PER_DAY = 86_400_000;

/** NaN unless the text is a real date written `YYYY-MM-DD`. */
export function parseDay(text: string): Day {
  const day = /^\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) / MS_PER_DAY : Number.NaN;
  // Date.parse takes 30 February for a day in March.
  return !Number.isNaN(day) && formatDay(day) === text ? day : Number.NaN;
}

export function formatDay(day: Day): string {
  return new Date(day * MS_PER_DAY).toISOString().slice(0, 10);
}
