/** Turns the files of a case in today's format into a `Case`. */
import type { Case } from '../case.js';
import type { Dialect } from '../formats.js';
import type { CaseReader } from '../read/reader.js';
import { checkSize } from '../resolve/size.js';
import { checkSlips } from '../slips/check.js';
import { readCurrentInputs } from './inputs.js';
import { resolveCalendar } from './resolve/calendar.js';
import { resolvePastStages } from './resolve/carried-transit.js';
import { resolveConfig } from './resolve/config.js';
import { resolveConstraints } from './resolve/constraints.js';
import { checkCycle } from './resolve/cycle.js';
import { checkEnumeration } from './resolve/enumeration.js';
import { resolveHydros } from './resolve/hydros.js';
import {
  resolveBuses,
  resolveContracts,
  resolveLines,
  resolvePumpingStations,
  resolveSources,
  resolveThermals,
} from './resolve/power.js';
import { checkScenarioSources } from './resolve/scenario-sources.js';
import { resolveScenarios } from './resolve/scenarios.js';
import { CurrentScope } from './scope.js';

/** The result is sound only if the reader's findings have no error. */
export async function loadCurrentCase(reader: CaseReader, dialect: Dialect): Promise<Case> {
  const { findings } = reader;
  const inputs = await readCurrentInputs(reader, dialect);
  findings.throwIfInvalid();
  checkSize(inputs);
  findings.throwIfInvalid();

  const calendar = resolveCalendar(inputs, dialect);
  const config = resolveConfig(inputs, calendar, dialect);
  checkScenarioSources(inputs, config);
  checkEnumeration(inputs, config, calendar);
  checkCycle(inputs);
  checkSlips(inputs, calendar);
  const scope = new CurrentScope(inputs, calendar, dialect);
  const buses = resolveBuses(scope);
  const hydros = resolveHydros(scope, config);
  const equipment = {
    ...calendar,
    ...resolvePastStages(scope, hydros),
    buses,
    lines: resolveLines(scope),
    thermals: resolveThermals(scope, config),
    hydros,
    sources: resolveSources(scope),
    pumpingStations: resolvePumpingStations(scope, hydros),
    contracts: resolveContracts(scope),
  };
  const system = { ...equipment, constraints: resolveConstraints(scope, equipment) };
  return { config, system, scenarios: resolveScenarios(scope, config, system) };
}
