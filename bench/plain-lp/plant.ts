/** The variables and limits of one hydro plant that is operating or filling. The river is in water.ts. */
import type { HydroStage } from '../../src/case/case.js';
import type { Ledger, QuantityName } from './ledger.js';
import { type Expression, minus, type Operand, sum, times } from './program.js';

export class Plant {
  private readonly now: HydroStage;
  private readonly isOperating: boolean;
  /** At the end of each block of a chronological stage, or just at the end of a parallel one. */
  readonly storages: Expression[];
  private readonly meanStorage: Expression;

  constructor(
    private readonly ledger: Ledger,
    private readonly hydro: number,
    incomingStorage: Operand,
  ) {
    this.now = ledger.system.hydros[hydro].stages[ledger.stage];
    this.isOperating = this.now.phase === 'operating';
    this.storages = this.addStorages();
    this.meanStorage = times(0.5, sum([incomingStorage, ledger.get('hydro_storage', hydro)]));
    this.addInflowSlack();
    this.addEvaporation();
    this.addWithdrawal();
    for (const block of ledger.blockHours.keys()) this.addFlows(block);
  }

  private slack(name: QuantityName, block: number | null, cost: number, upper = Infinity): Expression {
    return this.ledger.name(name, this.hydro, block, this.ledger.priced(cost, 0, upper));
  }

  private addStorages(): Expression[] {
    const { ledger, hydro, now } = this;
    const { program, system } = ledger;
    const isSoft = system.hydros[hydro].softMinimumStorage;
    const lowestHm3 = this.isOperating && !isSoft ? now.minStorageHm3 : 0;
    const newStorage = (): Expression => program.variable(lowestHm3, now.maxStorageHm3);
    const storages =
      system.stages[ledger.stage].blockMode === 'chronological'
        ? ledger.blockHours.map((_, block) => ledger.name('hydro_block_storage', hydro, block, newStorage()))
        : [newStorage()];
    const final = ledger.name('hydro_storage', hydro, null, storages[storages.length - 1]);
    if (this.isOperating && isSoft) {
      const shortfall = this.slack('hydro_storage_below', null, now.costs.storageBelow);
      for (const storage of storages) program.atLeast(sum([storage, shortfall]), now.minStorageHm3);
    }
    if (now.fillingTargetHm3 !== null) {
      const shortfall = this.slack('hydro_filling_below', null, now.costs.fillingTarget);
      program.atLeast(sum([final, shortfall]), now.fillingTargetHm3);
    }
    return storages;
  }

  private addInflowSlack(): void {
    const { method } = this.ledger.situation.study.config.modeling.inflow_non_negativity;
    if (method !== 'penalty' && method !== 'truncation_with_penalty') return;
    this.slack('hydro_inflow_slack', null, this.ledger.stageHours * this.now.costs.inflowSlack);
  }

  private addEvaporation(): void {
    const { ledger, hydro, now } = this;
    const law = ledger.situation.study.physics[hydro][ledger.stage].evaporation;
    if (law === null) return;
    const limitM3s = 2 * (law.constantM3s + law.perHm3 * now.maxStorageHm3);
    const evaporation = ledger.program.variable(Math.min(0, limitM3s), Math.max(0, limitM3s));
    ledger.name('hydro_evaporation', hydro, null, evaporation);
    const below = this.slack('hydro_evaporation_below', null, ledger.stageHours * now.costs.evaporationBelow);
    const above = this.slack('hydro_evaporation_above', null, ledger.stageHours * now.costs.evaporationAbove);
    const target = sum([law.constantM3s, times(law.perHm3, this.meanStorage)]);
    ledger.program.equal(sum([evaporation, minus(below, above)]), target);
  }

  private addWithdrawal(): void {
    const { ledger, hydro } = this;
    const { withdrawalM3s, costs } = this.now;
    let deviation: Operand = 0;
    if (withdrawalM3s > 0) {
      const below = this.slack(
        'hydro_withdrawal_below',
        null,
        ledger.stageHours * costs.withdrawalBelow,
        withdrawalM3s,
      );
      const above = this.slack('hydro_withdrawal_above', null, ledger.stageHours * costs.withdrawalAbove);
      deviation = minus(above, below);
    }
    ledger.name('hydro_withdrawal', hydro, null, sum([withdrawalM3s, deviation]));
  }

  private addFlows(block: number): void {
    const { ledger, hydro, now } = this;
    const hours = ledger.blockHours[block];
    const spillage = ledger.name('hydro_spillage', hydro, block, ledger.priced(hours * now.costs.spillage));
    if (this.isOperating) {
      this.addProduction(block, spillage);
      if (ledger.system.hydros[hydro].diversionTarget !== null) {
        ledger.name(
          'hydro_diversion',
          hydro,
          block,
          ledger.priced(hours * now.costs.diversion, 0, now.maxDiversionM3s),
        );
      }
    }
    ledger.name('hydro_outflow', hydro, block, sum([ledger.get('hydro_turbined', hydro, block), spillage]));
    this.addSoftLimits(block);
  }

  private addProduction(block: number, spillage: Expression): void {
    const { ledger, hydro, now } = this;
    const { study, state, isSimulation } = ledger.situation;
    const { production } = study.physics[hydro][ledger.stage];
    if (production.kind === 'constant') {
      const head = isSimulation ? production.headCorrection : null;
      const factor = head === null ? 1 : Math.max(0, 1 + head.perHm3 * (state[hydro] - head.referenceHm3));
      const productivity = factor * production.productivityMwPerM3s;
      const usefulM3s = productivity > 0 ? now.maxGenerationMw / productivity : Infinity;
      const turbined = ledger.program.variable(0, Math.min(now.maxTurbinedM3s, usefulM3s));
      ledger.name('hydro_turbined', hydro, block, turbined);
      ledger.name('hydro_generation', hydro, block, times(productivity, turbined));
      return;
    }
    const turbined = ledger.priced(ledger.blockHours[block] * now.costs.fphaTurbined, 0, now.maxTurbinedM3s);
    ledger.name('hydro_turbined', hydro, block, turbined);
    const generation = ledger.name('hydro_generation', hydro, block, ledger.program.variable(0, now.maxGenerationMw));
    for (const { interceptMw, perHm3, perTurbinedM3s, perSpilledM3s } of production.planes) {
      const slopes = [times(perHm3, this.meanStorage), times(perTurbinedM3s, turbined), times(perSpilledM3s, spillage)];
      ledger.program.atMost(generation, sum([interceptMw, ...slopes]));
    }
  }

  /** All four rows are there whatever the limits. One that limits nothing has its slack held at 0. */
  private addSoftLimits(block: number): void {
    const { ledger, hydro, now } = this;
    const hours = ledger.blockHours[block];
    const addMinimum = (kind: 'outflow' | 'turbined' | 'generation', minimum: number): void => {
      const cost = hours * now.costs[`${kind}Below`];
      const shortfall = this.slack(`hydro_${kind}_below`, block, cost, minimum > 0 ? Infinity : 0);
      ledger.program.atLeast(sum([ledger.get(`hydro_${kind}`, hydro, block), shortfall]), minimum);
    };
    addMinimum('outflow', now.minOutflowM3s);
    addMinimum('turbined', this.isOperating ? now.minTurbinedM3s : 0);
    addMinimum('generation', this.isOperating ? now.minGenerationMw : 0);
    const largestExcess = Number.isFinite(now.maxOutflowM3s) ? Infinity : 0;
    const excess = this.slack('hydro_outflow_above', block, hours * now.costs.outflowAbove, largestExcess);
    ledger.program.between(-Infinity, minus(ledger.get('hydro_outflow', hydro, block), excess), now.maxOutflowM3s);
  }
}
