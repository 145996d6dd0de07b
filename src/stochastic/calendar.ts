/** The seasons of a case as dates: which of them form a cycle, and when each occurs. */
import type { Day, SeasonDefinitions } from '../case/case.js';
import { commonDays, dateOf, dayOf, daysIn, daysInMonth, firstIsoMonday, modulo, type Span } from './dates.js';

type Season = SeasonDefinitions['seasons'][number];

/** One season in one year, such as January 2024. */
export interface Occurrence extends Span {
  seasonId: number;
  /** A position in `Calendar.cycles`. */
  cycle: number;
  /** year × the seasons of the cycle + its position among them */
  ordinal: number;
  year: number;
}

/** Periods whose lengths differ by less than this factor are of one resolution: months differ by 31/28. */
export const RESOLUTION_STEP = 1.5;
const ANY_YEAR = 2001;

export class Calendar {
  /** The seasons of each resolution, in the order of the year. There is one cycle unless definitions overlap. */
  readonly cycles: Season[][];
  readonly type: SeasonDefinitions['cycleType'];

  constructor({ cycleType, seasons }: SeasonDefinitions) {
    this.type = cycleType;
    const start = (season: Season): Day => this.span(season, ANY_YEAR).start;
    const cycles = cycleType === 'weekly' ? [[...seasons]] : this.splitByResolution(seasons);
    this.cycles = cycles.map((cycle) => cycle.sort((a, b) => start(a) - start(b) || a.id - b.id));
  }

  /** Where a defined season stands. */
  locate(seasonId: number): { cycle: number; position: number } {
    const cycle = this.cycles.findIndex((seasons) => seasons.some(({ id }) => id === seasonId));
    return { cycle, position: this.cycles[cycle].findIndex(({ id }) => id === seasonId) };
  }

  occurrence(cycle: number, ordinal: number): Occurrence {
    const seasons = this.cycles[cycle];
    const season = seasons[modulo(ordinal, seasons.length)];
    const year = Math.floor(ordinal / seasons.length);
    return { ...this.span(season, year), seasonId: season.id, cycle, ordinal, year };
  }

  /** The occurrence of a season that shares most days with a span, or else lies nearest to it. */
  occurrenceNear(seasonId: number, span: Span): Occurrence {
    const closeness = ({ start, end }: Span): number => Math.min(end, span.end) - Math.max(start, span.start);
    return this.occurrencesAround(seasonId, span.start).reduce((a, b) => (closeness(b) > closeness(a) ? b : a));
  }

  /** The last occurrence of a season to start before a day. */
  occurrenceBefore(seasonId: number, day: Day): Occurrence {
    return this.occurrencesAround(seasonId, day).reduce((a, b) => (b.start < day ? b : a));
  }

  /** The occurrence, within one cycle, that holds a day. */
  occurrenceAt(cycle: number, day: Day): Occurrence | null {
    const { length } = this.cycles[cycle];
    const { year } = dateOf(day);
    for (let ordinal = (year - 1) * length; ordinal < (year + 2) * length; ordinal++) {
      const occurrence = this.occurrence(cycle, ordinal);
      if (occurrence.start <= day && day < occurrence.end) return occurrence;
    }
    return null;
  }

  private occurrencesAround(seasonId: number, day: Day): Occurrence[] {
    const { cycle, position } = this.locate(seasonId);
    const { year } = dateOf(day);
    return [-2, -1, 0, 1].map((shift) => this.occurrence(cycle, (year + shift) * this.cycles[cycle].length + position));
  }

  private span({ id, monthStart, dayStart, monthEnd, dayEnd }: Season, year: number): Span {
    if (this.type === 'monthly') return { start: dayOf(year, monthStart, 1), end: dayOf(year, monthStart + 1, 1) };
    if (this.type === 'weekly') {
      const start = firstIsoMonday(year) + 7 * id;
      // Week 53, in the years that have one, belongs to the season of week 52.
      return { start, end: id === 51 ? firstIsoMonday(year + 1) : start + 7 };
    }
    const wraps = monthStart > monthEnd || (monthStart === monthEnd && dayStart > dayEnd);
    const endYear = wraps ? year + 1 : year;
    return {
      start: dayOf(year, monthStart, Math.min(dayStart, daysInMonth(year, monthStart) + 1)),
      end: dayOf(endYear, monthEnd, Math.min(dayEnd, daysInMonth(endYear, monthEnd)) + 1),
    };
  }

  /** Groups seasons of like length, then joins the groups that never overlap, such as a wet and a dry season. */
  private splitByResolution(seasons: Season[]): Season[][] {
    const days = (season: Season): number => daysIn(this.span(season, ANY_YEAR));
    const groups: Season[][] = [];
    for (const season of seasons.toSorted((a, b) => days(a) - days(b))) {
      const alike = groups.find((own) => days(season) < RESOLUTION_STEP * days(own[0]) && !this.overlap(own, [season]));
      if (alike) alike.push(season);
      else groups.push([season]);
    }
    const cycles: Season[][] = [];
    for (const group of groups) {
      const apart = cycles.find((cycle) => !this.overlap(cycle, group));
      if (apart) apart.push(...group);
      else cycles.push(group);
    }
    return cycles;
  }

  /** A shared day is no overlap: ends are inclusive, so it is an easy slip to end a season on the next one's start. */
  private overlap(some: Season[], others: Season[]): boolean {
    const spans = others.flatMap((other) => [-1, 0, 1].map((shift) => this.span(other, ANY_YEAR + shift)));
    return some.some((season) => {
      const own = this.span(season, ANY_YEAR);
      return spans.some((span) => commonDays(own, span) >= Math.min(2, daysIn(own), daysIn(span)));
    });
  }
}
