/** The releases before a derived study, which put water on its way down the river. */
import { formatDay } from '../case/days.js';
import { quoted } from '../case/wording.js';
import { HM3_PER_M3S_HOUR, stageHours } from '../model/horizon.js';
import { arrivalDates } from '../model/state/in-transit.js';
import { arrivingHours, type Span, travelCalendar } from '../model/travel.js';
import type { Past } from './past.js';
import { type Excerpt, refusal } from './whole.js';
import { meanOver, overlay, type Window, within } from './windows.js';

const HOURS_PER_DAY = 24;
/** Above the rounding of the solver, in hm³ and as a share. */
const SAME_VOLUME = 1e-9;

/** By hydro; none for a plant whose water takes no time. */
export function startReleases(excerpt: Excerpt, past: Past): Window[][] {
  const { system } = excerpt.whole;
  const { start } = excerpt.stages[0];
  const releases = system.hydros.map(({ id, name, travelTimeHours, pastReleases }, hydro) => {
    if (travelTimeHours === 0) return [];
    const span = { start: start - Math.ceil(travelTimeHours / HOURS_PER_DAY), end: start };
    const earlier = pastReleases.map(({ flowM3s, ...days }) => ({ ...days, value: flowM3s }));
    const windows = within(overlay(earlier, past.releases[hydro]), span);
    if (meanOver(windows, span) !== undefined) return windows.map((w) => ({ ...w, value: Math.max(0, w.value) }));
    throw refusal(`${past.origin} lacks releases of hydro ${id} ${quoted(name)} since ${formatDay(span.start)}`, [
      'derive from a case that starts when that simulation does',
    ]);
  });
  for (const [receiver, senders] of travelCalendar(system).senders.entries()) {
    const volumesHm3 = transitVolumes(excerpt, past, receiver);
    if (volumesHm3) matchVolumes(excerpt, releases, senders, volumesHm3);
  }
  return releases;
}

export function isSameVolume(hm3: number, otherHm3: number): boolean {
  return Math.abs(hm3 - otherHm3) <= SAME_VOLUME * (1 + hm3);
}

/**
 * What is due at a plant in the first kept stage, in the next, and so on to the end of the water calendar. Null if
 * `past` has other stages. `past` itself is null if the study starts as the whole one does.
 */
export function transitVolumes(
  { whole: { system }, first }: Excerpt,
  past: Past | null,
  hydro: number,
): number[] | null {
  const calendar = travelCalendar(system);
  const arrivals = Array.from({ length: calendar.depth(hydro, first - 1) }, (_, slot) =>
    arrivalDates(system, first - 1, slot + 1),
  ).filter((dates) => dates !== null);
  const volumes = arrivals.map((dates, slot) =>
    past
      ? past.inTransit[hydro].find(({ start, end }) => start === dates.start && end === dates.end)?.value
      : calendar.pastArrivalsHm3(hydro, slot),
  );
  return volumes.every((volume) => volume !== undefined) ? volumes.map((volume) => Math.max(0, volume)) : null;
}

/**
 * A stage's mean release gives other volumes than the simulation had if its blocks followed each other, or if its hours
 * are not those of its days. The flows are then chosen anew, from the last arrival to the first. Flows that hold for
 * whole days cannot give every set of volumes: they then give less, and `carried_over.json` has the rest.
 */
function matchVolumes(excerpt: Excerpt, releases: Window[][], senders: number[], volumesHm3: number[]): void {
  const { system } = excerpt.whole;
  const calendar = travelCalendar(system);
  const { start } = excerpt.stages[0];
  const skippedHours = system.stages.slice(0, excerpt.first).reduce((sum, stage) => sum + stageHours(stage), 0);
  const hourOf = (day: number): number => skippedHours + HOURS_PER_DAY * (day - start);
  const arrivals = volumesHm3.map((_, slot) => calendar.span(excerpt.first + slot));
  const arrivingHm3 = (windows: Window[], sender: number, during: Span): number =>
    windows.reduce((sum, window) => {
      const release = { from: hourOf(window.start), to: hourOf(window.end) };
      return (
        sum + HM3_PER_M3S_HOUR * window.value * arrivingHours(release, system.hydros[sender].travelTimeHours, during)
      );
    }, 0);
  const totalOf = (during: Span, flows: Window[][]): number =>
    senders.reduce((sum, sender) => sum + arrivingHm3(flows[sender], sender, during), 0);

  for (const [slot, during] of [...arrivals.entries()].reverse()) {
    const missingHm3 = volumesHm3[slot] - totalOf(during, releases);
    if (isSameVolume(volumesHm3[slot], totalOf(during, releases))) continue;
    // The days whose water has all arrived by the end of this stage can change without upsetting later ones.
    const free = releases.map((): Window[] => []);
    for (const sender of senders) {
      const lastDay = (during.to - system.hydros[sender].travelTimeHours - skippedHours) / HOURS_PER_DAY;
      free[sender] = within(releases[sender], { end: start + Math.floor(lastDay + SAME_VOLUME) });
    }
    const even = free.map((windows) => windows.map((window) => ({ ...window, value: 1 })));
    const shape = totalOf(during, free) > 0 ? free : even;
    const factor = missingHm3 / totalOf(during, shape);
    if (!Number.isFinite(factor)) continue;
    for (const sender of senders) {
      const changed = free[sender].map((w, at) => ({
        ...w,
        value: Math.max(0, w.value + factor * shape[sender][at].value),
      }));
      releases[sender] = overlay(releases[sender], changed);
    }
  }
  const share = arrivals.reduce((least, during, slot) => {
    const totalHm3 = totalOf(during, releases);
    return isSameVolume(volumesHm3[slot], totalHm3) ? least : Math.min(least, volumesHm3[slot] / totalHm3);
  }, 1);
  for (const sender of senders) releases[sender] = releases[sender].map((w) => ({ ...w, value: share * w.value }));
}
