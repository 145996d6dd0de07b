/** What the resolvers of today's format work from. */
import type { Dialect } from '../formats.js';
import type { Calendar } from '../resolve/calendar.js';
import { NOWHERE, Scope } from '../resolve/scope.js';
import type { CurrentInputs } from './inputs.js';
import { type Conditions, resolveConditions } from './resolve/conditions.js';

export type CarriedPlant = CurrentInputs['carriedOver']['data']['hydros'][number];

/** An entity's position is its place in `inEntityOrder`. */
export class CurrentScope extends Scope<CurrentInputs> {
  readonly conditions: Conditions;
  /** The items of `carried_over.json`, by the position of their hydro. */
  readonly carriedOver: Map<number, CarriedPlant>;

  constructor(
    inputs: CurrentInputs,
    readonly calendar: Calendar,
    readonly dialect: Dialect,
  ) {
    super(inputs, calendar.stages);
    this.conditions = resolveConditions(this, calendar.postStudy.thermal);
    const file = inputs.carriedOver;
    this.carriedOver = new Map(file.data.hydros.map((item) => [this.entity(file, item, 'hydro_id'), item]));
    this.carriedOver.delete(NOWHERE);
  }
}
