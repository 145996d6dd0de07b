/** What the parts of one stage share while they are written: its data, its named quantities and its costs. */
import type { System, VariableName } from '../../src/case/case.js';
import type { Study } from '../../src/model/study.js';
import type { Outcome } from '../../src/stochastic/uncertainty.js';
import { type Expression, type Operand, type Program, sum, times } from './program.js';

/** The variables of generic constraints, and the others that a simulation reports. */
export type QuantityName =
  | VariableName
  | `hydro_${'inflow' | 'inflow_slack' | 'block_storage' | 'storage_below' | 'filling_below' | 'generation_below'}`
  | `hydro_${'turbined_below' | `${'outflow' | 'evaporation' | 'withdrawal'}_${'below' | 'above'}`}`;

/** A stage, as nature has dealt it. */
export interface Situation {
  study: Study;
  stage: number;
  /** The incoming state at which `outcome` was drawn. */
  state: Float64Array;
  outcome: Outcome;
  /** Whether a linearized head moves productivity with the incoming storage. */
  isSimulation?: boolean;
}

export class Ledger {
  readonly system: System;
  readonly stage: number;
  readonly blockHours: number[];
  readonly stageHours: number;
  readonly costs: Expression[] = [];
  private readonly quantities = new Map<string, Operand>();

  constructor(
    readonly program: Program,
    readonly situation: Situation,
  ) {
    this.system = situation.study.system;
    this.stage = situation.stage;
    this.blockHours = this.system.stages[this.stage].blocks.map((block) => block.hours);
    this.stageHours = this.blockHours.reduce((total, hours) => total + hours);
  }

  /** A new variable that adds `cost` $ a unit to the stage's cost. */
  priced(cost: number, lower = 0, upper = Infinity): Expression {
    const variable = this.program.variable(lower, upper);
    this.costs.push(times(cost, variable));
    return variable;
  }

  /** `block` is null for a quantity of the whole stage. */
  name<T extends Operand>(name: QuantityName, entity: number, block: number | null, value: T): T {
    this.quantities.set(`${name} ${entity} ${block}`, value);
    return value;
  }

  /** The block's own quantity, else the stage's, else 0: the entity is out of service or has no such thing. */
  get(name: QuantityName, entity: number, block: number | null = null): Operand {
    return this.quantities.get(`${name} ${entity} ${block}`) ?? this.quantities.get(`${name} ${entity} null`) ?? 0;
  }

  get immediateCost(): Expression {
    return sum(this.costs);
  }
}
