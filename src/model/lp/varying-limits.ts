/** Limits of a row that are no linear function of the inputs. No slope passes through them, so they read only loads. */
import { mapSides, substitute } from '../../case/algebra/formulas.js';
import type { Condition, Formula, RealisedLoad } from '../../case/case.js';

export interface VaryingLimits {
  lower: Formula;
  upper: Formula;
  /** Otherwise the row is free. */
  activeWhen: Condition;
  /** By bus and block. */
  loadFactors: number[][];
  /** The input that is the first bus's load. */
  firstLoad: number;
}

export function limitsAt(limits: VaryingLimits, inputs: Float64Array): { lower: number; upper: number } {
  const loadMw = ({ bus, block }: RealisedLoad): number =>
    limits.loadFactors[bus][block] * inputs[limits.firstLoad + bus];
  const evaluate = (formula: Formula): number => substitute<RealisedLoad, never>(formula, loadMw) as number;
  if (!mapSides(limits.activeWhen, evaluate)) return { lower: -Infinity, upper: Infinity };
  return { lower: evaluate(limits.lower), upper: evaluate(limits.upper) };
}
