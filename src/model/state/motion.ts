/**
 * How the coordinates that the LP does not decide move through a node, and the chain rule that takes slopes back.
 *
 * Such a coordinate acts on the node's inflow, a = b + Σ ψ × lag + noise, and on the memory that leaves the node. The
 * inflow in turn acts on the LP and on that memory.
 */
import { advanceMemory } from '../../stochastic/outcomes.js';
import type { Outcome } from '../../stochastic/uncertainty.js';
import type { Study } from '../study.js';

/** Writes those coordinates of `outgoing` that follow from the outcome. */
export function advance(
  { uncertainty }: Study,
  stage: number,
  incoming: Float64Array,
  outcome: Outcome,
  outgoing: Float64Array,
): void {
  advanceMemory(uncertainty, stage, incoming, outcome.inflowM3s, outgoing);
}

const NO_WEIGHTS = new Float64Array(0);

/** ψ, by lag and hydro. The inflow of a node with a scenario of its own is as recorded, whatever came before. */
export function lagWeightsAt({ system, uncertainty }: Study, node: number): Float64Array {
  const { stage, scenario } = system.nodes[node];
  return scenario === null ? uncertainty.stages[stage].lagWeights : NO_WEIGHTS;
}

/**
 * Adds to `incoming` the slopes of a node's optimum in the memory that entered it.
 * @param perInflow By hydro: the slope in the inflow, through the LP's rows alone.
 * @param outgoing By coordinate: the slope of the future cost.
 */
export function pullBack(
  study: Study,
  node: number,
  perInflow: Float64Array,
  outgoing: Float64Array,
  incoming: Float64Array,
): void {
  const { transition } = study.uncertainty.stages[study.system.nodes[node].stage];
  const lagWeights = lagWeightsAt(study, node);
  const hydros = perInflow.length;
  const totals = perInflow.slice();
  transition.forEach(({ inflowWeight, terms, hydroScales }, slot) => {
    const slopes = outgoing.subarray((1 + slot) * hydros, (2 + slot) * hydros);
    const scaled = hydroScales ? slopes.map((slope, hydro) => slope * hydroScales[hydro]) : slopes;
    for (let hydro = 0; hydro < hydros; hydro++) totals[hydro] += inflowWeight * scaled[hydro];
    for (const { slot: from, weight } of terms) {
      for (let hydro = 0; hydro < hydros; hydro++) incoming[(1 + from) * hydros + hydro] += weight * scaled[hydro];
    }
  });
  for (let first = 0; first < lagWeights.length; first += hydros) {
    for (let hydro = 0; hydro < hydros; hydro++) {
      incoming[hydros + first + hydro] += lagWeights[first + hydro] * totals[hydro];
    }
  }
}

/** The incoming coordinates to which `pullBack` can give a slope, if the future cost has one where `outgoing` is 1. */
export function reachedBack(study: Study, node: number, outgoing: Uint8Array): number[] {
  const hydros = study.system.hydros.length;
  const reached: number[] = [];
  lagWeightsAt(study, node).forEach((weight, lag) => {
    if (weight !== 0) reached.push(hydros + lag);
  });
  study.uncertainty.stages[study.system.nodes[node].stage].transition.forEach(({ terms }, slot) => {
    for (let hydro = 0; hydro < hydros; hydro++) {
      if (outgoing[(1 + slot) * hydros + hydro])
        for (const term of terms) reached.push((1 + term.slot) * hydros + hydro);
    }
  });
  return reached;
}

/** Whether a coordinate that is not decided leaves `stage` with a share of that stage's own inflow. */
export function takesInInflow({ system, uncertainty }: Study, stage: number, coordinate: number): boolean {
  return uncertainty.stages[stage].transition[Math.floor(coordinate / system.hydros.length) - 1].inflowWeight !== 0;
}
