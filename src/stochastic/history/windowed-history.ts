/** A history of windows of any length. A period has a value only if they cover all its days. */
import type { Calendar, Occurrence } from '../calendar.js';
import { addMonths, dateOf, daysIn, type Span } from '../dates.js';
import type { LagPeriod } from '../model/lag-periods.js';
import { type CycleHistory, type History, inOccurrence } from './history.js';
import { coverage, type InflowRecord, type InflowWindow } from './record.js';

export class WindowedHistory implements History {
  private readonly cycles = new Map<number, CycleHistory>();

  constructor(
    private readonly record: InflowRecord,
    private readonly calendar: Calendar | null,
  ) {}

  years(): number[] {
    const observed = this.record.filter(({ length }) => length > 0);
    if (observed.length === 0) return [];
    const first = dateOf(Math.min(...observed.map((windows) => windows[0].start))).year;
    const last = dateOf(Math.max(...observed.map((windows) => windows[windows.length - 1].end)) - 1).year;
    return Array.from({ length: last - first + 3 }, (_, i) => first - 1 + i);
  }

  ofCycle(calendar: Calendar, cycle: number): CycleHistory {
    const known = this.cycles.get(cycle) ?? this.aggregate(calendar, cycle);
    this.cycles.set(cycle, known);
    return known;
  }

  recorded({ occurrence, start, end }: LagPeriod, yearShift: number): Float64Array {
    if (this.calendar && occurrence) return inOccurrence(this, this.calendar, occurrence, yearShift);
    const span = { start: addMonths(start, 12 * yearShift), end: addMonths(end, 12 * yearShift) };
    return Float64Array.from(this.record, (windows) => wholeMean(windows, span));
  }

  private aggregate(calendar: Calendar, cycle: number): CycleHistory {
    const years = this.years();
    const seasonCount = calendar.cycles[cycle].length;
    const firstOrdinal = (years[0] ?? 0) * seasonCount;
    const length = years.length * seasonCount;
    const occurrences = Array.from({ length }, (_, i) => calendar.occurrence(cycle, firstOrdinal + i));
    const series = this.record.map((windows) => {
      const means = new Float64Array(length);
      for (let i = 0; i < length; i++) means[i] = wholeMean(windows, occurrences[i]);
      return means;
    });
    // Plants mostly have the same gaps, and a set for each plant and year would cost more than the means.
    const seasonsByYear: CycleHistory['seasonsByYear'] = [];
    series.forEach((values, hydro) => {
      const isLikeLast = hydro > 0 && haveSameGaps(values, series[hydro - 1]);
      seasonsByYear.push(isLikeLast ? seasonsByYear[hydro - 1] : observedSeasons(values, occurrences));
    });
    return { firstOrdinal, series, averaged: [], seasonsByYear };
  }
}

function haveSameGaps(a: Float64Array, b: Float64Array): boolean {
  for (let i = 0; i < a.length; i++) if (Number.isNaN(a[i]) !== Number.isNaN(b[i])) return false;
  return true;
}

function observedSeasons(values: Float64Array, occurrences: Occurrence[]): Map<number, Set<number>> {
  const byYear = new Map<number, Set<number>>();
  occurrences.forEach(({ year, seasonId }, i) => {
    if (!Number.isNaN(values[i])) byYear.set(year, (byYear.get(year) ?? new Set<number>()).add(seasonId));
  });
  return byYear;
}

function wholeMean(windows: InflowWindow[], span: Span): number {
  const { days, meanM3s } = coverage(windows, span);
  return days === daysIn(span) ? meanM3s : Number.NaN;
}
