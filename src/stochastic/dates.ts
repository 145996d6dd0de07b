/** Arithmetic on days and on spans of days. */
import type { Day } from '../case/case.js';
import { MS_PER_DAY } from '../case/days.js';

export interface Span {
  start: Day;
  /** Exclusive. */
  end: Day;
}

/** Months and days count from 1, and run over into the next or previous year and month. */
export function dayOf(year: number, month: number, day: number): Day {
  return new Date(0).setUTCFullYear(year, month - 1, day) / MS_PER_DAY;
}

export function dateOf(day: Day): { year: number; month: number; day: number } {
  const date = new Date(day * MS_PER_DAY);
  return { year: date.getUTCFullYear(), month: date.getUTCMonth() + 1, day: date.getUTCDate() };
}

export function daysInMonth(year: number, month: number): number {
  return dayOf(year, month + 1, 1) - dayOf(year, month, 1);
}

export function addMonths(from: Day, months: number): Day {
  const { year, month, day } = dateOf(from);
  return dayOf(year, month + months, Math.min(day, daysInMonth(year, month + months)));
}

/** The Monday of ISO week 1, which is the week that holds 4 January. */
export function firstIsoMonday(year: number): Day {
  const fourth = dayOf(year, 1, 4);
  // Day 0 was a Thursday.
  return fourth - modulo(fourth + 3, 7);
}

export function daysIn({ start, end }: Span): number {
  return end - start;
}

export function commonDays(a: Span, b: Span): number {
  return Math.max(0, Math.min(a.end, b.end) - Math.max(a.start, b.start));
}

/** The length of a span in whole months, to the nearest; 0 for one of under four weeks. */
export function monthsIn(span: Span): number {
  return daysIn(span) < 28 ? 0 : Math.round(daysIn(span) / 30.44);
}

/** The span that ends where this one starts, and is as long: in months if it lasts one or more, else in days. */
export function spanBefore(span: Span): Span {
  const months = monthsIn(span);
  return { start: months === 0 ? span.start - daysIn(span) : addMonths(span.start, -months), end: span.start };
}

/** The remainder that is never negative. */
export function modulo(value: number, divisor: number): number {
  return ((value % divisor) + divisor) % divisor;
}
