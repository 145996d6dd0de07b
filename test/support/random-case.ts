/**
 * Seeded random cases, small enough for the extensive form, that between them use every feature of the model.
 *
 * Each stage is feasible from any state that a policy can reach, and the future cost is convex: inflows are never
 * truncated where there are lag terms. So training must converge to the extensive form's optimum.
 */
import { CaseFiles } from '../../bench/cases/case-files.js';
import { Dice, range } from '../../bench/cases/dice.js';
import { addCalendar } from './random-case/calendar.js';
import { addConstraints } from './random-case/constraints.js';
import { addHydros, HYDRO_COSTS } from './random-case/hydros.js';
import { addInflows } from './random-case/inflows.js';
import { addPowerSystem } from './random-case/power.js';

/** What the parts of a case agree on as they are drawn. */
class Draft {
  files = new CaseFiles();
  /** By kind of entity, the ids in use. */
  ids = {};
  stages = [];

  constructor(seed, everything) {
    this.dice = new Dice(seed);
    this.everything = everything;
    const methods = ['penalty', 'penalty', 'penalty', 'none', 'truncation', 'truncation_with_penalty'];
    this.method = everything ? 'penalty' : this.dice.pick(methods);
    /** Whether the inflow slack exists. Without it, no hard limit may ask for water. */
    this.canBuyWater = this.method.endsWith('penalty');
  }

  /** Ids with gaps, so that no position can pass for one. */
  newIds(kind, least, most) {
    const count = this.everything ? most : this.dice.integer(least, most);
    this.ids[kind] = range(count).map((index) => 1 + 3 * index + this.dice.integer(0, 2));
    return this.ids[kind];
  }

  /** The value with the given probability, or else undefined, which files leave out. */
  maybe(probability, value) {
    return this.dice.chance(probability) ? value : undefined;
  }

  someStages(probability) {
    return this.stages.filter(() => this.dice.chance(probability));
  }

  /** Sometimes an entry or an exit within the study. */
  service() {
    const side = this.dice.pick(['entry_stage_id', 'exit_stage_id']);
    return { [side]: this.maybe(0.2, this.dice.pick(this.stages.slice(1)).id) };
  }
}

function addPenalties({ dice, files }) {
  const hydro = Object.entries(HYDRO_COSTS).map(([name, [low, high]]) => [name, dice.magnitude(low, high)]);
  files.documents.penalties = {
    bus: {
      deficit_segments: [{ depth_mw: null, cost: dice.between(800, 5000) }],
      excess_cost: dice.magnitude(0.01, 50),
    },
    line: { exchange_cost: dice.magnitude(0.01, 5) },
    non_controllable_source: { curtailment_cost: dice.magnitude(0.01, 40) },
    hydro: Object.fromEntries(hydro),
  };
}

/**
 * Writes the case of `seed` and returns its directory. With `everything` it has the most entities of every kind.
 * `training` is merged into that section of its configuration.
 */
export function writeRandomCase(directory, seed, { everything = false, training = {} } = {}) {
  const draft = new Draft(seed, everything);
  draft.files.documents.config = {
    modeling: { inflow_non_negativity: { method: draft.method, penalty_cost: draft.dice.magnitude(300, 20_000) } },
    training: {
      tree_seed: seed,
      forward_passes: 3,
      stopping_rules: [{ type: 'iteration_limit', limit: 5 }],
      ...training,
    },
    simulation: { enabled: true, num_scenarios: 2 },
  };
  for (const add of [addCalendar, addPenalties, addPowerSystem, addHydros, addInflows, addConstraints]) add(draft);
  return draft.files.write(directory);
}
