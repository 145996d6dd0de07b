/** The sampling scheme of each class in training and in simulation, with the recorded values that it replays. */
import type { NoiseClass } from '../case/case.js';
import type { ScenarioSource } from '../case/config.js';
import { type Context, warn } from './context.js';
import { externalReplay } from './external.js';
import type { History } from './history.js';
import type { InflowModel } from './inflow-model.js';
import { byClass, NOISE_CLASSES } from './noise.js';
import type { NoiseVector, Replay, Sampling, Uncertainty } from './uncertainty.js';
import { Windows } from './windows.js';

export interface PlannedSampling {
  sampling: Uncertainty['sampling'];
  /** The windows of training; null if neither its scheme nor the opening tree uses any. */
  windows: Windows | null;
}

export function planSampling(
  context: Context,
  history: History,
  model: InflowModel,
  noise: NoiseVector,
): PlannedSampling {
  const { training, simulation } = context.config;
  const externals = new Map<NoiseClass, Replay>();
  function samplingOf({ seed = 0n, ...source }: ScenarioSource, windows: Windows | null): Sampling {
    return byClass((type) => {
      const { scheme } = source[type];
      if (scheme === 'out_of_sample') return { kind: scheme, seed: seed < 0n ? -seed : seed };
      if (scheme === 'historical' && windows) return windows.replay();
      if (scheme !== 'external') return { kind: 'in_sample' };
      const replay = externals.get(type) ?? externalReplay(context, type, noise);
      externals.set(type, replay);
      return replay;
    });
  }
  const windowsOf = ({ historical_years }: ScenarioSource, user: string | null): Windows | null =>
    user === null ? null : new Windows(context, history, model, historical_years, user);

  const windows = windowsOf(training.scenario_source, trainingUseOfWindows(context));
  if (windows && windows.count > 0 && windows.count < training.forward_passes) {
    const message = `gives ${windows.count} historical windows for ${training.forward_passes} forward passes, so some repeat`;
    warn(context, 'history', { message });
  }
  const sampling: Uncertainty['sampling'] = {
    training: samplingOf(training.scenario_source, windows),
    simulation: null,
  };
  if (simulation.enabled && simulation.num_scenarios > 0) {
    const source = simulation.scenario_source;
    const user = source.inflow.scheme === 'historical' ? 'the "historical" scheme of the simulation' : null;
    sampling.simulation = samplingOf(source, windowsOf(source, user));
  }
  for (const type of NOISE_CLASSES) {
    if (externals.has(type) || context.scenarios.external[type].length === 0) continue;
    warn(context, type, { message: `is not used, since no phase that runs has "external" as its ${type} scheme` });
  }
  return { sampling, windows };
}

function trainingUseOfWindows({ config, system, scenarios }: Context): string | null {
  if (config.training.scenario_source.inflow.scheme === 'historical') return 'the "historical" scheme of training';
  const resamples = system.stages.some(({ samplingMethod }) => samplingMethod === 'historical_residuals');
  return resamples && scenarios.noiseOpenings.length === 0 ? 'the sampling method "historical_residuals"' : null;
}
