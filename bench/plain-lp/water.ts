/** The rivers of a stage: inflows, pumping, and each reservoir's water balance. */
import type { Ledger } from './ledger.js';
import { Plant } from './plant.js';
import { minus, type Operand, sum, times } from './program.js';

const HM3_PER_M3S_HOUR = 0.0036;

/** The lag terms stay in the row, so that the duals of the incoming lags are the slopes of a cut. */
function addInflows(ledger: Ledger, incoming: readonly Operand[]): void {
  const { study, state, outcome } = ledger.situation;
  const { lagCount, stages } = study.uncertainty;
  const count = ledger.system.hydros.length;
  for (let h = 0; h < count; h++) {
    const lagTerms = Array.from({ length: lagCount }, (_, lag) => {
      const coordinate = (lag + 1) * count + h;
      return times(stages[ledger.stage].lagWeights[lag * count + h], minus(incoming[coordinate], state[coordinate]));
    });
    const inflow = ledger.name('hydro_inflow', h, null, ledger.program.variable(-Infinity));
    ledger.program.equal(inflow, sum([outcome.inflowM3s[h], ...lagTerms]));
  }
}

function addPumping(ledger: Ledger): void {
  ledger.system.pumpingStations.forEach((station, y) => {
    const { active, minM3s, maxM3s } = station.stages[ledger.stage];
    if (!active) return;
    for (const block of ledger.blockHours.keys()) {
      const flow = ledger.name('pumping_flow', y, block, ledger.program.variable(minM3s, maxM3s));
      ledger.name('pumping_power', y, block, times(station.consumptionMwPerM3s, flow));
    }
  });
}

/** By hydro, the net flow into its reservoir during the block, in m³/s. */
function netFlows(ledger: Ledger, block: number): Operand[] {
  const { hydros, pumpingStations } = ledger.system;
  const flows: Operand[][] = hydros.map(() => []);
  const send = (site: number | null, flow: Operand): void => {
    if (site === null) return;
    if (hydros[site].stages[ledger.stage].phase === 'absent') send(hydros[site].downstream, flow);
    else flows[site].push(flow);
  };
  hydros.forEach((hydro, h) => {
    send(h, ledger.get('hydro_inflow', h));
    send(hydro.downstream, ledger.get('hydro_outflow', h, block));
    send(hydro.diversionTarget, ledger.get('hydro_diversion', h, block));
    flows[h].push(ledger.get('hydro_inflow_slack', h));
    for (const loss of ['evaporation', 'withdrawal', 'outflow', 'diversion'] as const) {
      flows[h].push(times(-1, ledger.get(`hydro_${loss}`, h, block)));
    }
  });
  pumpingStations.forEach((station, y) => {
    flows[station.destinationHydro].push(ledger.get('pumping_flow', y, block));
    flows[station.sourceHydro].push(times(-1, ledger.get('pumping_flow', y, block)));
  });
  return flows.map(sum);
}

/** Returns each hydro's balance rows: one, or one a block in a chronological stage, or none if the plant is absent. */
export function addWaterSystem(ledger: Ledger, incoming: readonly Operand[]): number[][] {
  addInflows(ledger, incoming);
  addPumping(ledger);
  const plants = ledger.system.hydros.map((hydro, h) => {
    if (hydro.stages[ledger.stage].phase !== 'absent') return new Plant(ledger, h, incoming[h]);
    ledger.name('hydro_storage', h, null, incoming[h]);
    return null;
  });
  const flowsByBlock = ledger.blockHours.map((_, block) => netFlows(ledger, block));
  const isChronological = ledger.system.stages[ledger.stage].blockMode === 'chronological';
  return plants.map((plant, h) => {
    if (plant === null) return [];
    const gains = ledger.blockHours.map((hours, block) => times(HM3_PER_M3S_HOUR * hours, flowsByBlock[block][h]));
    return (isChronological ? gains : [sum(gains)]).map((gain, step) => {
      const before = step === 0 ? incoming[h] : plant.storages[step - 1];
      return ledger.program.equal(plant.storages[step], sum([before, gain]));
    });
  });
}
