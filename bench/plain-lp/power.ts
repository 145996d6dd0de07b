/** The electric side of a stage: everything that feeds or draws on a bus, and the buses' balances. */
import type { Ledger } from './ledger.js';
import { minus, type Operand, sum, times } from './program.js';

/** Power that enters a bus; negative if it leaves. */
type Injection = [bus: number, powerMw: Operand];

function thermals(ledger: Ledger, block: number): Injection[] {
  return ledger.system.thermals.flatMap((thermal, j): Injection[] => {
    const { active, blocks } = thermal.stages[ledger.stage];
    if (!active) return [];
    const { minMw, maxMw, segments } = blocks[block];
    const hours = ledger.blockHours[block];
    const generation =
      segments.length === 1
        ? ledger.priced(hours * segments[0].costPerMwh, minMw, maxMw)
        : sum(segments.map((segment) => ledger.priced(hours * segment.costPerMwh, 0, segment.capacityMw)));
    if (segments.length > 1) ledger.program.between(minMw, generation, maxMw);
    return [[thermal.bus, ledger.name('thermal_generation', j, block, generation)]];
  });
}

function lines(ledger: Ledger, block: number): Injection[] {
  return ledger.system.lines.flatMap((line, l): Injection[] => {
    const now = line.stages[ledger.stage];
    if (!now.active) return [];
    const cost = ledger.blockHours[block] * now.exchangeCostPerMwh;
    const direct = ledger.name(
      'line_direct',
      l,
      block,
      ledger.priced(cost, 0, now.directMw * now.directFactors[block]),
    );
    const reverse = ledger.priced(cost, 0, now.reverseMw * now.reverseFactors[block]);
    ledger.name('line_reverse', l, block, reverse);
    ledger.name('line_exchange', l, block, minus(direct, reverse));
    const efficiency = 1 - line.lossesPercent / 100;
    return [
      [line.targetBus, minus(times(efficiency, direct), reverse)],
      [line.sourceBus, minus(times(efficiency, reverse), direct)],
    ];
  });
}

function sources(ledger: Ledger, block: number): Injection[] {
  return ledger.system.sources.flatMap((source, r): Injection[] => {
    const now = source.stages[ledger.stage];
    if (!now.active) return [];
    const availableMw = now.capacityMw * ledger.situation.outcome.availability[r] * now.factors[block];
    const generation = ledger.priced(-ledger.blockHours[block] * now.curtailmentCostPerMwh, 0, availableMw);
    ledger.name('non_controllable_curtailment', r, block, minus(availableMw, generation));
    return [[source.bus, ledger.name('non_controllable_generation', r, block, generation)]];
  });
}

function contracts(ledger: Ledger, block: number): Injection[] {
  return ledger.system.contracts.flatMap((contract, c): Injection[] => {
    const now = contract.stages[ledger.stage];
    if (!now.active) return [];
    const power = ledger.priced(ledger.blockHours[block] * now.pricePerMwh, now.minMw, now.maxMw);
    ledger.name(`contract_${contract.type}`, c, block, power);
    return [[contract.bus, times(contract.type === 'import' ? 1 : -1, power)]];
  });
}

function hydrosAndPumps(ledger: Ledger, block: number): Injection[] {
  const { hydros, pumpingStations } = ledger.system;
  return [
    ...hydros.map((hydro, h): Injection => [hydro.bus, ledger.get('hydro_generation', h, block)]),
    ...pumpingStations.map((station, y): Injection => [station.bus, times(-1, ledger.get('pumping_power', y, block))]),
  ];
}

/** Call it once the hydros and pumping stations are written. Returns the balance rows, by block and then bus. */
export function addPowerSystem(ledger: Ledger): number[][] {
  return ledger.blockHours.map((hours, block) => {
    const injections = [thermals, lines, sources, contracts, hydrosAndPumps].flatMap((kind) => kind(ledger, block));
    return ledger.system.buses.map((bus, b) => {
      const now = bus.stages[ledger.stage];
      const deficit = sum(bus.deficitSegments.map((step) => ledger.priced(hours * step.costPerMwh, 0, step.depthMw)));
      const excess = ledger.priced(hours * now.excessCostPerMwh);
      ledger.name('bus_deficit', b, block, deficit);
      ledger.name('bus_excess', b, block, excess);
      const supply = sum(injections.filter(([at]) => at === b).map(([, powerMw]) => powerMw));
      const loadMw = ledger.situation.outcome.loadMw[b] * now.loadFactors[block];
      return ledger.program.equal(sum([supply, minus(deficit, excess)]), loadMw);
    });
  });
}
