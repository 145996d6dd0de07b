/** Resolves the two calendars that go on from the study's end. */
import type { Day, Period, PostStudyStage, System } from '../../case.js';
import { formatDay, parseDay } from '../../days.js';
import type { Reporter } from '../../findings.js';
import { discountOver } from '../../resolve/policy-graph.js';
import type { CurrentInputs } from '../inputs.js';

/** A period of either form, with the item that declares it. */
type Declared = Omit<PostStudyStage, 'discountFactor'> & { item: object };

function byDate<T extends { start_date: string }>(items: T[] = []): T[] {
  return items.toSorted((a, b) => parseDay(a.start_date) - parseDay(b.start_date));
}

function fromWindows(items?: { id: number; start_date: string; end_date: string }[]): Declared[] {
  return byDate(items).map((item) => {
    const [start, end] = [parseDay(item.start_date), parseDay(item.end_date)];
    return { item, id: item.id, start, end, hours: 24 * (end - start) };
  });
}

/** The older form has no ids, and its hours end on the nearest day. */
function fromDurations(
  items: { start_date: string; duration_hours: number }[] | undefined,
  firstId: number,
): Declared[] {
  return byDate(items).map((item, position) => {
    const [start, hours] = [parseDay(item.start_date), item.duration_hours];
    return { item, id: firstId + position, start, end: start + Math.max(1, Math.round(hours / 24)), hours };
  });
}

function checkNoGap(file: Reporter, periods: Declared[], studyEnd: Day): void {
  periods.forEach(({ item, start }, position) => {
    const [expected, before] =
      position === 0 ? [studyEnd, 'the study'] : [periods[position - 1].end, 'the period before'];
    if (start === expected) return;
    file.error(
      item,
      'start_date',
      `start_date is ${formatDay(start)}, expected ${formatDay(expected)}, when ${before} ends`,
    );
  });
}

function checkIds(file: Reporter, thermal: Declared[], water: Declared[], lastId: number): void {
  thermal.forEach(({ item, id }, position) => {
    if (id === lastId + 1 + position) return;
    const hint = "the ids of post_study_thermal_stages go on from the last stage's, in the order of their dates";
    file.error(item, 'id', `id is ${id}, expected ${lastId + 1 + position}`, hint);
  });
  const taken = new Set(thermal.map(({ id }) => id));
  for (const { item, id } of water) {
    if (id <= lastId) file.error(item, 'id', `id is ${id}, expected more than the last stage's ${lastId}`);
    else if (taken.has(id))
      file.error(item, 'id', `id is ${id}, which post_study_thermal_stages has too, expected once`);
  }
}

function declaredCalendars(
  { stages: file, initialConditions, postStudyStages: older }: CurrentInputs,
  last: Period,
): Declared[][] {
  const { post_study_thermal_stages, post_study_water_stages } = file.data;
  if (!initialConditions.isPresent) {
    const [thermal, water] = [fromWindows(post_study_thermal_stages), fromWindows(post_study_water_stages)];
    checkIds(file, thermal, water, last.id);
    for (const periods of [thermal, water]) checkNoGap(file, periods, last.end);
    return [thermal, water];
  }
  for (const key of ['post_study_thermal_stages', 'post_study_water_stages'] as const) {
    if (!file.data[key]?.length) continue;
    const hint = `move the conditions to boundary_conditions.json, or the periods to ${older.path}`;
    file.error(
      file.data,
      key,
      `${key} is given beside ${initialConditions.path}, the older form, which does not have it`,
      hint,
    );
  }
  const { stages: both, thermal_stages, water_bucket_stages } = older.data;
  const thermal = fromDurations(both ?? thermal_stages, last.id + 1);
  const water = both ? thermal : fromDurations(water_bucket_stages, last.id + 1 + thermal.length);
  for (const periods of new Set([thermal, water])) checkNoGap(older, periods, last.end);
  return [thermal, water];
}

function carryHours({ carriedOver: file }: CurrentInputs, periods: Declared[]): void {
  for (const item of file.data.post_study_hours ?? []) {
    const meant = periods.filter(
      ({ start, end }) => start === parseDay(item.start_date) && end === parseDay(item.end_date),
    );
    if (meant.length === 0)
      file.error(item, null, `no post-study period goes from ${item.start_date} to ${item.end_date}`);
    for (const period of meant) period.hours = item.hours;
  }
}

export function resolvePostStudy(inputs: CurrentInputs, lastStage: Period): System['postStudy'] {
  const rate = inputs.stages.data.policy_graph.annual_discount_rate;
  const calendars = declaredCalendars(inputs, lastStage);
  carryHours(inputs, calendars.flat());
  const [thermal, water] = calendars.map((periods) =>
    periods.map(({ item, ...period }) => ({ ...period, discountFactor: discountOver(period, rate) })),
  );
  return { thermal, water };
}
