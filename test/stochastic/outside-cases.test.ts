import { existsSync, readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { loadCase } from '../../src/case/load.js';
import { buildUncertainty } from '../../src/stochastic/build.js';
import { casePath, hasOutsideCases } from '../support/cases.js';
import { inflowPath } from './support.js';

async function built(name, estimation = {}) {
  const { case: c } = await loadCase(casePath(name));
  return buildUncertainty({ ...c, config: { ...c.config, estimation: { ...c.config.estimation, ...estimation } } });
}

const orders = ({ fitting }) => fitting.hydros[0].coefficients.map(({ length }) => length);
const firstStage = (table) => table.find(({ stageId }) => stageId === 0);
const toDigits = (digits, values) => values.map((value) => expect.closeTo(value, digits));

describe.skipIf(!hasOutsideCases)("Cobre's estimated case", () => {
  test('has its known orders, parameters and inflows', async () => {
    const { report, uncertainty } = await built('cobre/d26-estimated-par2');
    const [stats, ar] = [firstStage(report.inflowStats), firstStage(report.inflowAr)];
    expect(orders(report)).toEqual([1, 2, 2, 1, 1, 2, 1, 1, 1, 2, 1, 1]);
    expect([stats.meanM3s, stats.stdM3s, ...ar.coefficients, ar.residualStdRatio]).toEqual(
      toDigits(9, [216.552008855, 63.015926121, 0.845834185, 0.533445904]),
    );
    expect(inflowPath(uncertainty).flat().slice(0, 4)).toEqual(toDigits(4, [199.7152, 216.0814, 216.898, 171.0461]));
  });

  test('and its known annual component', async () => {
    const { report } = await built('cobre/d26-estimated-par2', { order_selection: 'pacf_annual', max_order: 6 });
    const [ar, annual] = [firstStage(report.inflowAr), firstStage(report.inflowAnnual)];
    expect(orders(report)).toEqual([2, 4, 2, 1, 1, 2, 5, 1, 1, 4, 1, 1]);
    expect([...ar.coefficients, annual.coefficient, ar.residualStdRatio, annual.stdM3s]).toEqual(
      toDigits(9, [0.632456383, 0.436654724, -0.231816827, 0.504104803, 56.150184322]),
    );
  });
});

describe.skipIf(!hasOutsideCases)('every case of', () => {
  test.each(['cobre', 'literature', 'brazil'])('%s builds with no error, into finite plain data', async (set) => {
    const names = readdirSync(casePath(set)).filter((name) => existsSync(casePath(`${set}/${name}/config.json`)));
    expect(names.length).toBeGreaterThan(3);
    for (const name of names) {
      const { findings, uncertainty } = await built(`${set}/${name}`);
      expect(
        findings.filter(({ severity }) => severity === 'error'),
        name,
      ).toEqual([]);
      expect(inflowPath(structuredClone(uncertainty)).flat().every(Number.isFinite), name).toBe(true);
    }
  });
});
