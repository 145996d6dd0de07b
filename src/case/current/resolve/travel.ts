/** The time that released water takes to reach the next plant, and the releases that are under way at the start. */

import type { Hydro } from '../../case.js';
import { formatDay } from '../../days.js';
import { addTo } from '../../resolve/scope.js';
import { longestTravelHours } from '../../resolved/hydro.js';
import type { HydroInput } from '../schema/hydros.js';
import type { CurrentScope } from '../scope.js';
import type { Window } from './conditions.js';

type Travel = Pick<Hydro, 'travelTimeHours' | 'pastReleases'>;

const HOURS_PER_DAY = 24;
const FIELD = 'travel_time_hours';

/** `windows` are the plant's, by date. */
function checkPastReleases(scope: CurrentScope, plant: HydroInput, hours: number, windows: Window[]): void {
  const { file } = scope.conditions.pastDefluences;
  const { start } = scope.stages[0];
  if (hours === 0) {
    const message = 'past_defluences have no effect, since no travel time leads from the plant that released them';
    if (windows.length > 0) file.warn(windows[0].item, null, message);
    return;
  }
  for (const { item, end } of windows.filter(({ end }) => end > start)) {
    file.error(
      item,
      'end_date',
      `end_date is ${formatDay(end)}, expected at most ${formatDay(start)}, when the study starts`,
    );
  }
  const coveredFrom = windows.reduceRight(
    (from, window) => (window.end >= from ? Math.min(from, window.start) : from),
    start,
  );
  if (HOURS_PER_DAY * (start - coveredFrom) >= hours) return;
  const needed = `${formatDay(start - Math.ceil(hours / HOURS_PER_DAY))} to ${formatDay(start)}`;
  file.error(
    windows.at(-1)?.item ?? null,
    null,
    `the past_defluences of hydro ${plant.id} reach back ${HOURS_PER_DAY * (start - coveredFrom)} h without a gap, expected its travel time of ${hours} h`,
    `give its releases from ${needed}, zeros included`,
  );
}

/** `senders` are the plants from which a travel time leads to `receiver`. */
function checkReceiver(scope: CurrentScope, receiver: HydroInput, senders: HydroInput[]): void {
  const file = scope.inputs.hydros;
  const [first, ...others] = senders;
  const entry = receiver.entry_stage_id ?? -Infinity;
  if (entry > scope.stages[0].id) {
    const message = `a travel time leads to hydro ${receiver.id}, which enters service at stage ${entry}, expected one that is there from the first stage`;
    file.error(first, FIELD, message);
  }
  const unlike = others.find((plant) => plant[FIELD] !== first[FIELD]);
  if (unlike && scope.stages.some(({ blockMode }) => blockMode === 'chronological')) {
    const message = `${FIELD} is ${unlike[FIELD]}, expected the ${first[FIELD]} of hydro ${first.id}: with chronological stages, all travel times to one plant must be equal`;
    file.error(unlike, FIELD, message);
  }
}

/** `slowest` has the longest travel time. */
function checkCalendar(scope: CurrentScope, slowest: HydroInput): void {
  const { stages: file, initialConditions } = scope.inputs;
  const hours = scope.calendar.postStudy.water.reduce((total, stage) => total + stage.hours, 0);
  // The older form of the boundary conditions may do without the calendar.
  if (initialConditions.isPresent || hours >= (slowest[FIELD] ?? 0)) return;
  const found = hours === 0 ? 'is missing' : `covers ${hours} h`;
  const message = `post_study_water_stages ${found}, expected at least the ${slowest[FIELD]} h that the water of hydro ${slowest.id} travels`;
  file.error(file.data, 'post_study_water_stages', message);
}

/** `plants` and `links` are in the case's order. */
export function resolveTravel(scope: CurrentScope, plants: HydroInput[], links: Pick<Hydro, 'downstream'>[]): Travel[] {
  const pastOf = new Map<number, Window[]>();
  for (const window of scope.conditions.pastDefluences.entries) addTo(pastOf, window.entity, window);
  const sendersOf = new Map<number, HydroInput[]>();
  const travel = plants.map((plant, h): Travel => {
    const [{ downstream }, windows] = [links[h], pastOf.get(h) ?? []];
    if (plant[FIELD] && plant.downstream_id === undefined) {
      scope.inputs.hydros.warn(plant, FIELD, `${FIELD} has no effect on a plant with no downstream_id`);
    }
    const hours = downstream === null ? 0 : (plant[FIELD] ?? 0);
    checkPastReleases(scope, plant, hours, windows);
    if (downstream === null || hours === 0) return { travelTimeHours: 0, pastReleases: [] };
    addTo(sendersOf, downstream, plant);
    return {
      travelTimeHours: hours,
      pastReleases: windows.map(({ start, end, value }) => ({ start, end, flowM3s: value })),
    };
  });
  for (const [receiver, senders] of sendersOf) checkReceiver(scope, plants[receiver], senders);
  const longest = longestTravelHours(travel);
  if (longest > 0) checkCalendar(scope, plants[travel.findIndex(({ travelTimeHours }) => travelTimeHours === longest)]);
  return travel;
}
