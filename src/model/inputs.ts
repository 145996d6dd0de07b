/** Where each number that is known before a solve stands among the LP's inputs. */
import type { Outcome } from '../stochastic/uncertainty.js';
import type { Study } from './study.js';

export class InputLayout {
  /** Each is the position of the first of a run, by hydro, bus or source. Input 0 is the constant 1. */
  readonly storage = 1;
  readonly inflow: number;
  readonly load: number;
  readonly availability: number;
  /** The outgoing lags and accumulators, in the order of the state. They follow from the inflow, not from a decision. */
  readonly memory: number;
  readonly count: number;
  private readonly hydroCount: number;

  constructor({ system, uncertainty }: Study) {
    this.hydroCount = system.hydros.length;
    this.inflow = this.storage + this.hydroCount;
    this.load = this.inflow + this.hydroCount;
    this.availability = this.load + system.buses.length;
    this.memory = this.availability + system.sources.length;
    this.count = this.memory + uncertainty.slotCount * this.hydroCount;
  }

  write(inputs: Float64Array, incoming: Float64Array, outcome: Outcome, outgoing: Float64Array): void {
    inputs[0] = 1;
    inputs.set(incoming.subarray(0, this.hydroCount), this.storage);
    inputs.set(outcome.inflowM3s, this.inflow);
    inputs.set(outcome.loadMw, this.load);
    inputs.set(outcome.availability, this.availability);
    inputs.set(outgoing.subarray(this.hydroCount), this.memory);
  }
}
