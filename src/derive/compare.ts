/**
 * Compares a derived study, as it loads, with the stages of the whole one that it is meant to be.
 *
 * @reference What cannot be derived
 * Nothing is written if the new case, with its boundary, is invalid or differs from the whole study. That happens if a
 * skipped stage is part of a cycle, if the simulation of another study leaves a storage that this one cannot have, or if
 * a 0.5 case with lags would start within a season whose inflow so far is negative in some stage.
 */
import type { Entity, GenericConstraint, System, Thermal } from '../case/case.js';
import { quoted } from '../case/wording.js';
import { evaporationLimits } from '../model/elements/evaporation.js';
import { stageHours } from '../model/horizon.js';
import { deliveryStages } from '../model/state/commitment.js';
import type { Study } from '../model/study.js';
import { endToEnd, travelCalendar } from '../model/travel.js';
import type { Uncertainty } from '../stochastic/uncertainty.js';
import { openingOf } from './openings.js';
import type { Past } from './past.js';
import type { StartInflows } from './start-inflows.js';
import { transitVolumes } from './start-releases.js';
import type { Excerpt } from './whole.js';

export interface Difference {
  /** The field that differs. */
  field: string;
  message: string;
}

/** A study's stages from `first` on. */
interface View extends Pick<Study, 'system' | 'uncertainty'> {
  first: number;
}

/** Sums may be taken in another order, and that is all. */
const ROUNDING = 1e-9;
/** For what the solver gave. */
const SOLVED = 1e-6;

const KINDS = {
  buses: 'bus',
  lines: 'line',
  hydros: 'hydro',
  thermals: 'thermal',
  sources: 'non-controllable source',
  pumpingStations: 'pumping station',
  contracts: 'contract',
} as const;

function nameOf(kind: string, { id, name }: Entity): string {
  return `${kind} ${id} ${quoted(name)}`;
}

export function isAlike(a: unknown, b: unknown, tolerance = ROUNDING): boolean {
  const areNumbers = typeof a === 'number' && typeof b === 'number' && Number.isFinite(a);
  return (areNumbers && Math.abs(a - b) <= tolerance * (1 + Math.abs(a))) || Object.is(a, b);
}

/** For each field of the two, the first place at which they differ. */
function compare(subject: string, expected: object, found: object, tolerance = ROUNDING): Difference[] {
  function differ(path: string, a: unknown, b: unknown): string | undefined {
    if (typeof a === 'object' && typeof b === 'object' && a && b) {
      for (const key of new Set([...Object.keys(a), ...Object.keys(b)])) {
        const place = differ(`${path}.${key}`, Reflect.get(a, key), Reflect.get(b, key));
        if (place) return place;
      }
      return undefined;
    }
    if (isAlike(a, b, tolerance)) return undefined;
    return `${path} would be ${JSON.stringify(b) ?? 'missing'}, where the whole study has ${JSON.stringify(a) ?? 'none'}`;
  }
  return Object.entries(expected).flatMap(([field, value]) => {
    const place = differ(field, value, Reflect.get(found, field));
    return place ? [{ field, message: `${subject}: ${place}` }] : [];
  });
}

export function differences(excerpt: Excerpt, study: Study, past: Past | null, inflows: StartInflows): Difference[] {
  const { whole, first, stages } = excerpt;
  const views: View[] = [
    { ...whole, first },
    { ...study, first: 0 },
  ];
  const found: Difference[] = [];
  const check = (subject: string, describe: (view: View) => object): void => {
    found.push(...compare(subject, describe(views[0]), describe(views[1])));
  };
  for (const [list, kind] of Object.entries(KINDS) as [keyof typeof KINDS, string][]) {
    for (const [at, entity] of whole.system[list].entries()) {
      const name = nameOf(kind, entity);
      check(name, (view) => lastingFields(view, view.system[list][at], stages.length));
      for (const [t, { id }] of stages.entries()) {
        check(`${name} at stage ${id}`, ({ system, first }) => system[list][at].stages[first + t]);
      }
    }
  }
  for (const [t, { id }] of stages.entries()) {
    const isLast = t === stages.length - 1;
    check(`stage ${id}`, ({ system, first }) => ({ ...system.stages[first + t], numScenarios: undefined }));
    check(`stage ${id}`, (view) => uncertaintyAt(view, t, isLast, study.uncertainty));
    for (const constraint of whole.system.constraints) {
      check(`${nameOf('constraint', constraint)} at stage ${id}`, ({ system, first }) =>
        rowsAt(
          system.constraints.find((other) => other.id === constraint.id),
          first + t,
        ),
      );
    }
    for (const [at, thermal] of whole.system.thermals.entries()) {
      check(`${nameOf('thermal', thermal)} at stage ${id}`, ({ system, first }) =>
        decisionAt(system, system.thermals[at], first + t),
      );
    }
    for (const [at, hydro] of whole.system.hydros.entries()) {
      const priced = !isLast || study.config.policy.boundary !== undefined;
      check(`${nameOf('hydro', hydro)} at stage ${id}`, ({ system, first }) =>
        transitAt(system, at, first + t, priced),
      );
    }
  }
  for (const [at, hydro] of whole.system.hydros.entries()) {
    check(`${nameOf('hydro', hydro)} at stage ${stages[0].id}`, (view) => firstEvaporation(view, at, study));
  }
  return [...found, ...startDifferences(excerpt, study, past, inflows)];
}

/** All that is the same in every stage, and does not say how the study starts. */
function lastingFields({ system, first }: View, entity: Entity, count: number): object {
  const ofStages = {
    stages: undefined,
    deliveries: undefined,
    initialStorageHm3: undefined,
    pastReleases: undefined,
    inTransitHm3: undefined,
    pastMinStorageHm3: undefined,
  };
  const hydro = system.hydros.find((plant) => plant === entity);
  if (!hydro) return { ...entity, ...ofStages };
  const operates = hydro.stages.slice(first, first + count).some(({ phase }) => phase === 'operating');
  const unitGroups = hydro.unitGroups.map((group) => ({ ...group, stages: group.stages.slice(first, first + count) }));
  return { ...hydro, ...ofStages, unitGroups, softMinimumStorage: operates && hydro.softMinimumStorage };
}

/** Lists end on their last value that is not 0, since the two studies may keep different numbers of lags. */
function uncertaintyAt({ system, uncertainty, first }: View, t: number, isLast: boolean, derived: Uncertainty): object {
  const stage = uncertainty.stages[first + t];
  const { levels, lagWeights, openingCount, transition } = stage;
  const hasOwnScenario = system.nodes.some((node) => node.stage === first + t && node.scenario !== null);
  const opening = (_: unknown, at: number): number[] => openingOf(uncertainty, first + t, at, derived.noise);
  return {
    levels,
    lagWeights: lagWeights.subarray(0, lagWeights.findLastIndex((weight) => weight !== 0) + 1),
    shareInFirstLag: isLast || derived.lagCount === 0 ? null : transition[0]?.inflowWeight,
    openings: hasOwnScenario ? null : Array.from({ length: openingCount }, opening),
  };
}

function rowsAt(constraint: GenericConstraint | undefined, stage: number): object {
  if (!constraint?.rows[stage].length) return { rows: [] };
  const { terms, coefficients, rows, penalty, penaltyBasis } = constraint;
  const spelt = rows[stage].map((row) => {
    const products = terms.map(
      (term, at) => [Object.values(term).join(' '), coefficients[row.coefficients][at]] as const,
    );
    return { ...row, coefficients: Object.fromEntries(products.filter(([, factor]) => factor !== 0)) };
  });
  return { rows: spelt, penalty, penaltyBasis };
}

/** The delivery that a stage decides, with what one MW of it costs there. */
function decisionAt(system: System, { deliveries }: Thermal, stage: number): object {
  const due = deliveries.findIndex((delivery) => delivery.kind === 'decided' && delivery.stage === stage);
  const delivery = deliveries[due];
  if (delivery?.kind !== 'decided') return { decision: null, isDispatched: deliveries[stage]?.kind === 'dispatched' };
  const periods = deliveryStages(system);
  const period = periods[due];
  const discount = periods.slice(stage, due).reduce((product, { discountFactor }) => product * discountFactor, 1);
  const cost =
    delivery.maxMw > 0 ? delivery.costPerMwh * discount * ('blocks' in period ? stageHours(period) : period.hours) : 0;
  return { decision: { stagesAhead: due - stage, minMw: delivery.minMw, maxMw: delivery.maxMw, cost } };
}

/** The limits of a plant's first evaporation, which depend on the stage before. */
export function firstEvaporation(
  { system, first }: Pick<View, 'system' | 'first'>,
  hydro: number,
  derived: Study,
): object {
  const model = derived.physics[hydro][0].evaporation;
  const { blockMode, blocks } = system.stages[first];
  const period = { stage: first, beginsInside: false, endsInside: blockMode === 'chronological' && blocks.length > 1 };
  const isPresent = system.hydros[hydro].stages[first].phase !== 'absent';
  return { evaporationLimits: model && isPresent ? evaporationLimits(system.hydros[hydro], period, model) : null };
}

/** When the water on its way to a plant arrives: within the stage, and in hours after its end. */
function transitAt(system: System, hydro: number, stage: number, isPriced: boolean): object {
  const calendar = travelCalendar(system);
  if (calendar.senders[hydro].length === 0) return {};
  const { from, to } = calendar.span(stage);
  const { blocks, blockMode } = system.stages[stage];
  const spans = endToEnd(
    from,
    blocks.map(({ hours }) => hours),
  );
  const depth = isPriced ? calendar.depth(hydro, stage) : 0;
  return {
    arrivalShareByBlock: blockMode === 'chronological' ? calendar.blockShares(hydro, stage, spans) : null,
    hoursUntilArrivalStage: Array.from({ length: depth }, (_, slot) => calendar.span(stage + slot + 1).from - to),
  };
}

function startDifferences(excerpt: Excerpt, study: Study, past: Past | null, inflows: StartInflows): Difference[] {
  const { system, uncertainty } = study;
  return excerpt.whole.system.hydros.flatMap((hydro, at, { length }) => {
    const lagsM3s = inflows.lagsM3s[at].slice(0, uncertainty.lagCount);
    const inTransitHm3 = transitVolumes(excerpt, past, at) ?? [];
    const hasCarried = excerpt.first > 0 && uncertainty.lagCount > 0;
    const expected = {
      initialStorageHm3: past?.storagesHm3[at] ?? hydro.initialStorageHm3,
      lagsM3s,
      inTransitHm3,
      ...(hasCarried && { inflowOfPeriodSoFar: inflows.accumulated[at] }),
    };
    const found = {
      inflowOfPeriodSoFar: uncertainty.initialState.at((1 + uncertainty.lagCount) * length + at) ?? 0,
      initialStorageHm3: system.hydros[at].initialStorageHm3,
      lagsM3s: lagsM3s.map((_, l) => uncertainty.initialState[(l + 1) * length + at]),
      inTransitHm3: inTransitHm3.map((_, slot) => travelCalendar(system).pastArrivalsHm3(at, slot)),
    };
    return compare(`${nameOf('hydro', hydro)} at the start`, expected, found, SOLVED);
  });
}
