/** The generic constraints of a random case. */
import { range } from '../../../bench/cases/dice.js';

const STAGE_VARIABLES = ['hydro_storage', 'hydro_evaporation', 'hydro_withdrawal'];
const VARIABLES = {
  hydro: [
    ...STAGE_VARIABLES,
    ...['turbined', 'spillage', 'diversion', 'outflow', 'generation'].map((name) => `hydro_${name}`),
  ],
  thermal: ['thermal_generation'],
  line: ['line_direct', 'line_reverse', 'line_exchange'],
  bus: ['bus_deficit', 'bus_excess'],
  pump: ['pumping_flow', 'pumping_power'],
  contract: ['contract_import', 'contract_export'],
  source: ['non_controllable_generation', 'non_controllable_curtailment'],
};
/** These can always be 0, so a hard upper limit on them leaves the stage feasible. */
const DISPENSABLE = ['hydro_diversion', 'line_direct', 'line_reverse', 'line_exchange', 'non_controllable_generation'];

function drawExpression({ dice, ids }, isHard) {
  const choices = Object.entries(VARIABLES)
    .flatMap(([kind, names]) => (ids[kind].length > 0 ? names.map((name) => ({ name, kind })) : []))
    .filter(({ name }) => !isHard || DISPENSABLE.includes(name));
  const terms = range(dice.integer(1, 4)).map(() => {
    const { name, kind } = dice.pick(choices);
    const block = !STAGE_VARIABLES.includes(name) && dice.chance(0.2) ? ', 0' : '';
    return `${dice.pick('++-')} ${dice.pick([0.5, 1, 2])} * ${name}(${dice.pick(ids[kind])}${block})`;
  });
  return terms.join(' ');
}

export function addConstraints(draft) {
  const { dice, files } = draft;
  for (const id of draft.newIds('constraint', 0, 3)) {
    const isHard = dice.chance(0.25);
    const constraint = {
      id,
      name: `Constraint ${id}`,
      expression: drawExpression(draft, isHard),
      sense: isHard ? '<=' : dice.pick(['<=', '>=', '==']),
      slack: isHard ? { enabled: false } : { enabled: true, penalty: dice.magnitude(5, 2000) },
    };
    files.addItem('constraints/generic_constraints', constraint, 'constraints');
    for (const stage of draft.stages) {
      for (const block_id of [undefined, dice.pick(stage.blocks).id].filter(() => dice.chance(0.5))) {
        const row = { constraint_id: id, stage_id: stage.id, block_id, bound: dice.between(0, 80) };
        files.addRow('constraints/generic_constraint_bounds', row);
      }
    }
  }
}
