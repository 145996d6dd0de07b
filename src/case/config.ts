/** `config.json` as the program sees it: the file's own keys, with defaults filled in and older forms resolved. */
import type { ConfigInput } from './schema/config.js';

type Replace<T, Changes, Dropped extends keyof T = never> = Omit<T, keyof Changes | Dropped> & Changes;

export type SamplingScheme = 'in_sample' | 'out_of_sample' | 'external' | 'historical';

export interface ScenarioSource {
  /** As given, with its sign. */
  seed?: bigint;
  inflow: { scheme: SamplingScheme };
  load: { scheme: Exclude<SamplingScheme, 'historical'> };
  ncs: { scheme: Exclude<SamplingScheme, 'historical'> };
  historical_years?: number[] | { from: number; to: number };
}

export type StoppingRuleConfig = ConfigInput['training']['stopping_rules'][number];

export type CutSelectionConfig = Replace<
  ConfigInput['training']['cut_selection'],
  { memory_window: number; domination_epsilon: number },
  'angular_pruning' | 'basis_padding' | 'basis_activity_window'
>;

export type Config = Replace<
  ConfigInput,
  {
    training: Replace<
      ConfigInput['training'],
      { tree_seed?: bigint; cut_selection: CutSelectionConfig; scenario_source: ScenarioSource }
    >;
    simulation: Replace<ConfigInput['simulation'], { scenario_source: ScenarioSource }, 'sampling_scheme'>;
    estimation: Replace<ConfigInput['estimation'], { order_selection: 'pacf' | 'pacf_annual' }>;
  },
  '$schema' | 'version'
>;

export const DEFAULT_SEED = 42n;

/** The seed of the opening tree. */
export function treeSeed(config: Config): bigint {
  const seed = config.training.tree_seed ?? DEFAULT_SEED;
  return seed < 0n ? -seed : seed;
}
