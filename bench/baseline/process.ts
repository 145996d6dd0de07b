/** The process in which the baseline runs. */
import type { Study } from '../../src/model/study.js';
import { serve } from '../child.js';
import { type BackwardStep, Baseline, type BaselineResult, type BaselineSettings } from './baseline.js';

export interface BaselineRequest {
  step: BackwardStep;
  /** Needed with the first step. */
  setup?: { study: Study; settings: BaselineSettings };
}

let baseline: Baseline | undefined;

serve(({ step, setup }: BaselineRequest): BaselineResult => {
  if (setup) {
    baseline = new Baseline(setup.study, setup.settings);
    // Not counted: WebAssembly is optimized as it runs, and the engine has had an iteration to warm up in.
    baseline.solve(step);
  }
  if (!baseline) throw new Error('a step came before the study');
  return baseline.solve(step);
});
