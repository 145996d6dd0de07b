/** The stages of a random case: months, weeks within months, or months and then quarters. */
import { dateIn2024, MONTHLY_SEASONS } from '../../../bench/cases/case-files.js';
import { range } from '../../../bench/cases/dice.js';

const period = (start_date, end_date, season_id) => ({ start_date, end_date, season_id });
const month = (index) => period(dateIn2024(index), dateIn2024(index + 1), (index + 12) % 12);

function months(dice) {
  const first = dice.integer(0, 11);
  return { seasons: MONTHLY_SEASONS, first, periods: range(4).map((t) => month(first + t)) };
}

/** From late January, so that a month ends within the study, often in the middle of a week. */
function weeks(dice) {
  const day = dice.integer(12, 26);
  const week = (start) => period(dateIn2024(0, start), dateIn2024(0, start + 7), start > 31 ? 1 : 0);
  return { seasons: MONTHLY_SEASONS, first: 0, periods: range(4).map((t) => week(day + 7 * t)) };
}

function monthsThenQuarters() {
  const quarters = range(4).map((q) => ({
    id: 12 + q,
    label: `Q${q + 1}`,
    month_start: 3 * q + 1,
    month_end: 3 * q + 3,
  }));
  const quarter = (q) => period(dateIn2024(3 * q), dateIn2024(3 * q + 3), 12 + q);
  return {
    seasons: { cycle_type: 'custom', seasons: [...MONTHLY_SEASONS.seasons, ...quarters] },
    first: 4,
    periods: [month(4), month(5), quarter(2), quarter(3)],
  };
}

function blocksOf(dice, { start_date, end_date }, count) {
  const hours = (Date.parse(end_date) - Date.parse(start_date)) / 3_600_000;
  const shares = range(count).map(() => dice.between(1, 4));
  const total = shares.reduce((sum, share) => sum + share);
  return shares.map((share, id) => ({ id, name: `Block ${id}`, hours: (hours * share) / total }));
}

export function addCalendar(draft) {
  const { dice } = draft;
  const { seasons, first, periods } = dice.pick([months, months, months, weeks, weeks, monthsThenQuarters])(dice);
  const firstId = dice.pick([0, 0, 5]);
  const isRiskAverse = dice.chance(0.4);
  const stageCount = draft.everything ? 4 : dice.pick([2, 3, 3, 4]);
  draft.stages = periods.slice(0, stageCount).map((span, t) => {
    const cvar = { alpha: dice.pick([0.2, 0.5, 0.7, 1]), lambda: dice.pick([0.3, 0.6, 1]) };
    return {
      id: firstId + t,
      ...span,
      blocks: blocksOf(dice, span, dice.integer(1, 3)),
      block_mode: dice.chance(0.3) ? 'chronological' : 'parallel',
      num_scenarios: stageCount === 4 ? dice.pick([1, 2, 2]) : dice.integer(1, 3),
      risk_measure: isRiskAverse && dice.chance(0.8) ? { cvar } : 'expectation',
    };
  });
  draft.preStudyStages = range(12).map((back) => ({ id: -1 - back, ...month(first - 1 - back) }));
  const transition = { source_id: firstId, target_id: firstId + 1, probability: 1 };
  draft.files.documents.stages = {
    season_definitions: seasons,
    policy_graph: {
      type: 'finite_horizon',
      annual_discount_rate: dice.pick([0, 0.12, 0.8]),
      transitions: [{ ...transition, annual_discount_rate_override: draft.maybe(0.2, 2) }],
    },
    pre_study_stages: draft.preStudyStages,
    stages: draft.stages,
  };
}
