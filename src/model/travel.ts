/**
 * When released water arrives.
 *
 * @reference Travel time
 * Today's format only, and not in a cyclic graph. A plant's outflow reaches the next plant `travel_time_hours` later;
 * diverted and pumped water takes no time. The stages lie end to end by their hours, followed by the
 * `post_study_water_stages`. A stage's outflow is spread evenly over it, shifted by the travel time, and credited to
 * the stages that it then overlaps. With weeks of 168 h and a travel time of 200 h, 136/168 of a week's outflow arrives
 * in the next week and 32/168 in the one after.
 *
 * The state holds, for each receiving plant, the hm³ due 1, 2, … stages ahead. It starts from the `past_defluences` of
 * the releasing plants, shifted likewise, and any `in_transit_hm3` of `carried_over.json`. Water due after the last stage
 * is worth nothing, unless boundary cuts price it.
 *
 * In a chronological stage the blocks lie end to end too, and each block's outflow is shifted by itself. The state does
 * not say when in the stage the water of earlier stages arrives, so it is shared among the blocks as if each earlier
 * stage had released the same volume; if that gives no block any, by their hours. Earlier stages are the study's
 * own, and those of `past_stage_hours` in `carried_over.json`.
 */
import type { Hydro, System } from '../case/case.js';
import { HM3_PER_M3S_HOUR, stageHours } from './horizon.js';

/** In hours from the start of the study. */
export interface Span {
  from: number;
  to: number;
}

/** Sums of block hours are off by rounding, which must not open a slot for a trickle. */
const ROUNDING_HOURS = 1e-9;
const HOURS_PER_DAY = 24;

/** The hours of `arrival` during which water released over `release` is arriving. */
export function arrivingHours(release: Span, travelHours: number, arrival: Span): number {
  const hours = Math.min(release.to + travelHours, arrival.to) - Math.max(release.from + travelHours, arrival.from);
  return hours > ROUNDING_HOURS ? hours : 0;
}

export function endToEnd(start: number, hours: number[]): Span[] {
  let to = start;
  return hours.map((length) => {
    const from = to;
    to += length;
    return { from, to };
  });
}

export class TravelCalendar {
  /** By hydro: the plants whose releases take time to reach it. */
  readonly senders: number[][];
  private readonly spans: Span[];
  private readonly pastSpans: Span[];

  constructor(private readonly system: System) {
    const { hydros, stages, postStudy } = system;
    this.senders = hydros.map(() => []);
    hydros.forEach(({ downstream, travelTimeHours }, index) => {
      if (downstream !== null && travelTimeHours > 0) this.senders[downstream].push(index);
    });
    this.spans = endToEnd(0, [...stages.map(stageHours), ...postStudy.water.map(({ hours }) => hours)]);
    this.pastSpans = endToEnd(0, system.pastStageHours ?? []).map(({ from, to }) => ({ from: -to, to: -from }));
  }

  /** Of a study stage or one of the water calendar, by position. One more, with no end, takes what is due later still. */
  span(stage: number): Span {
    const end = this.spans[this.spans.length - 1].to;
    return this.spans[stage] ?? { from: stage === this.spans.length ? end : Infinity, to: Infinity };
  }

  /** In how many later stages water can be due at `hydro` once `stage` is over. Stage −1 is the time before the study. */
  depth(hydro: number, stage: number): number {
    const longest = Math.max(0, ...this.senders[hydro].map((sender) => this.system.hydros[sender].travelTimeHours));
    const past = { from: -Infinity, to: this.span(stage + 1).from };
    let depth = 0;
    while (arrivingHours(past, longest, this.span(stage + depth + 1)) > 0) depth++;
    return depth;
  }

  /** The hm³ released before the study that reach `hydro` during `stage`. */
  pastArrivalsHm3(hydro: number, stage: number): number {
    const hourOf = (day: number): number => HOURS_PER_DAY * (day - this.system.stages[0].start);
    const fromPlant = ({ pastReleases, travelTimeHours }: Hydro): number =>
      pastReleases.reduce((total, { start, end, flowM3s }) => {
        const hours = arrivingHours({ from: hourOf(start), to: hourOf(end) }, travelTimeHours, this.span(stage));
        return total + HM3_PER_M3S_HOUR * flowM3s * hours;
      }, 0);
    const statedHm3 = this.system.hydros[hydro].inTransitHm3?.[stage] ?? 0;
    return this.senders[hydro].reduce((total, sender) => total + fromPlant(this.system.hydros[sender]), statedHm3);
  }

  /**
   * How the water that earlier stages sent to `hydro` is shared among the blocks of a chronological stage. The state
   * holds only its total, so the shares are those of an equal volume from each earlier stage.
   */
  blockShares(hydro: number, stage: number, blocks: Span[]): number[] {
    const { travelTimeHours } = this.system.hydros[this.senders[hydro][0]];
    const earlier = [...this.pastSpans, ...this.spans.slice(0, stage)];
    const arrivals = blocks.map((block) =>
      earlier.reduce((total, span) => total + arrivingHours(span, travelTimeHours, block) / (span.to - span.from), 0),
    );
    const weights = arrivals.some((weight) => weight > 0) ? arrivals : blocks.map(({ from, to }) => to - from);
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    return weights.map((weight) => weight / total);
  }
}

const calendars = new WeakMap<System, TravelCalendar>();

export function travelCalendar(system: System): TravelCalendar {
  const calendar = calendars.get(system) ?? new TravelCalendar(system);
  calendars.set(system, calendar);
  return calendar;
}
