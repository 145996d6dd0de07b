/** How the time of a backward LP grows with the pool of cuts. */
import { CobreError } from '../../src/errors.js';
import type { Study } from '../../src/model/study.js';
import { cpuMsPerLp, isBackward, type Step, statsOf, TimedEngine } from '../engine/timed-engine.js';
import { printTable, share, total } from '../figures.js';

/** By size of pool, the backward steps that had cuts. The sizes take turns, so that noise falls on all alike. */
export async function timePools(study: Study, sizes: readonly number[], repeats: number): Promise<Step[][]> {
  const engines: TimedEngine[] = [];
  for (const cuts of sizes) engines.push(await TimedEngine.start(study, cuts));
  const steps = sizes.map((): Step[] => []);
  for (let repeat = 0; repeat < repeats; repeat++) {
    for (const [index, engine] of engines.entries()) {
      steps[index].push(...(await engine.iterate()).filter((step) => isBackward(step) && step.cuts > 0));
    }
  }
  if (steps[0].length === 0) throw new CobreError('io', 'a backward step with cuts needs at least three stages');
  return steps;
}

export async function comparePools(study: Study, sizes: readonly number[], repeats: number): Promise<void> {
  const bySize = await timePools(study, sizes, repeats);
  const rows = bySize.map((steps) => {
    const { solves, pivots, rounds, scanMs } = statsOf(steps);
    const wallMs = total(steps, (step) => step.wallMs);
    return [
      `${steps[0].cuts} to ${steps[steps.length - 1].cuts}`,
      solves,
      cpuMsPerLp(steps).toFixed(2),
      (cpuMsPerLp(steps) / cpuMsPerLp(bySize[0])).toFixed(2),
      (pivots / solves).toFixed(0),
      (rounds / solves).toFixed(2),
      share(scanMs, wallMs),
    ];
  });
  console.log('CPU time per backward LP, by the size of the pool');
  printTable([['cuts', 'LPs', 'ms', 'growth', 'pivots', 'rounds', 'scanning'], ...rows]);
}
