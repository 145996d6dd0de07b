/**
 * A new case from some stages of another. A draft of its files is edited and written aside. It takes its place only if
 * it loads, and its stages are then those of the whole study.
 *
 * @reference What a derived case has
 * - **The same stages.** They keep their ids, and tables keep only their rows, as CSV or Parquet as before. Files that
 *   are no input are left behind. A cycle is opened by `--stages` or `--boundary`.
 * - **The same inflow model and openings.** A fitted model is written to `scenarios/`, and pre-study stages hold what
 *   it needs of the dropped seasons. The openings are written too if they would not be drawn alike. The `historical`
 *   scheme may find more years that cover the shorter study.
 * - **What reaches past its end.** Dropped stages become post-study stages, as far as deliveries and water in transit
 *   fall in them. A plant's limits are widened if a commitment there is outside them, and its stages keep theirs as
 *   bounds. A boundary for a later date is removed.
 * - **The same filling.** Where a plant starts behind its schedule or ahead of it, its first rates make up for that.
 * - **What the format cannot state,** in `carried_over.json`, which other programs do not read. The file is written only
 *   where it is needed, with a note:
 *   - for filling targets that no rates give: those of a plant far ahead of its schedule, or of a Cobre 0.18 study that
 *     ends while a plant fills;
 *   - for the soft minimum storage of a plant that has finished filling;
 *   - for a starting storage that today's format would refuse, or Cobre 0.18 would move;
 *   - for the blocks of a chronological stage in which water from the skipped stages arrives;
 *   - for volumes in transit that no daily `past_defluences` give;
 *   - for the minimum storage of the last skipped stage, where the range of evaporation depends on it;
 *   - for the hours of a post-study stage, where they are not those of its days and move an arrival or a decision.
 * - **Its own outputs.** An absolute `policy.path` goes back to the default. Paths to other policies become absolute.
 *
 * Where a tree has several nodes when the new case starts, it starts from the one that the scenario met. `--skip`
 * without `--state-from` assumes average inflows, unchanged releases and the least commitments.
 */
import { existsSync, mkdirSync, readdirSync, renameSync, rmdirSync, rmSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Stage } from '../case/case.js';
import type { Setting } from '../case/settings.js';
import { CobreError, describeFinding, type Finding, InvalidCaseError } from '../errors.js';
import { holdsPolicy } from '../policy/layout.js';
import type { PreparedCase } from '../run/prepare.js';
import { prepareWithPolicies } from '../run/setup/check-policies.js';
import { CarryOver } from './carry-over.js';
import { type Difference, differences } from './compare.js';
import { writeConditions } from './conditions.js';
import { adaptConfig } from './config.js';
import { cutStages } from './cut-stages.js';
import { Draft } from './draft.js';
import { keepFilling } from './filling.js';
import { keepInflowModel } from './inflow-model.js';
import { canSupplyOpenings, changesNoiseVector, supplyOpenings } from './openings.js';
import { assumedPast, simulatedPast } from './past.js';
import { startInflows } from './start-inflows.js';
import { startStorages } from './start-storages.js';
import { excerptOf, loadWhole, refusal } from './whole.js';

export interface DeriveOptions {
  /** How many stages are kept, after the `skip` that are dropped. By default all the others. */
  stages?: number;
  skip?: number;
  /** An output directory, and the simulated scenario in it whose state the new study starts from. */
  stateFrom?: string;
  scenario?: number;
  /** A policy, or the output directory that holds it. */
  boundary?: string;
  /** They are written into the new case. */
  settings?: Setting[];
}

export interface Derived {
  stages: Stage[];
  notes: string[];
  /** Where the new study starts from what is only assumed. */
  departures: string[];
  /** The warnings of the new case. */
  findings: Finding[];
}

/** Throws a CobreError that says why not, and then leaves no new case. */
export async function deriveCase(source: string, target: string, options: DeriveOptions = {}): Promise<Derived> {
  const directory = resolve(target);
  if (existsSync(directory) && (!statSync(directory).isDirectory() || readdirSync(directory).length > 0)) {
    throw new CobreError('io', `${target} exists, and is not an empty directory`, ['give the new case a new name']);
  }
  const aside = `${directory}.${process.pid}.tmp`;
  try {
    const derived = await writeCase(source, aside, options, 0);
    if (existsSync(directory)) rmdirSync(directory);
    renameSync(aside, directory);
    return derived;
  } finally {
    rmSync(aside, { recursive: true, force: true });
  }
}

async function writeCase(source: string, aside: string, options: DeriveOptions, lagCount: number): Promise<Derived> {
  const { skip = 0, stateFrom, scenario = 0, settings = [] } = options;
  const ofNewCase = [...boundarySetting(options.boundary), ...settings];
  const isOfPolicy = ({ key }: Setting): boolean => /^policy\b/.test(key);
  const whole = await loadWhole(
    source,
    settings.filter((setting) => !isOfPolicy(setting)),
    lagCount,
  );
  const draft = await Draft.read(source, whole.format, ofNewCase);
  const excerpt = excerptOf(whole, skip, options.stages, draft.inputs.config.data.policy.boundary !== undefined);
  const past = stateFrom ? await simulatedPast(excerpt, stateFrom, scenario) : skip > 0 ? assumedPast(excerpt) : null;
  const inflows = startInflows(excerpt, past);
  const storages = startStorages(excerpt, past);

  cutStages(draft, excerpt, past?.node);
  keepFilling(draft, excerpt, storages);
  adaptConfig(draft, excerpt, source);
  keepInflowModel(draft, excerpt);
  const beyond = writeConditions(draft, excerpt, past, inflows, storages);
  const carryOver = new CarryOver(draft, excerpt, storages, beyond?.unstatedHours ?? []);
  if (draft.inputs.noiseOpenings.length > 0 && changesNoiseVector(excerpt)) supplyOpenings(draft, excerpt);

  let { study, findings } = await tryDraft(draft, aside);
  // A boundary may price lags that the whole study's model had no use for.
  if (study.uncertainty.lagCount > whole.uncertainty.lagCount && lagCount === 0) {
    return writeCase(source, aside, options, study.uncertainty.lagCount);
  }
  let found = differences(excerpt, study, past, inflows);
  const lacksOpenings = found.some(({ field }) => field === 'openings') && canSupplyOpenings(draft);
  if (lacksOpenings) supplyOpenings(draft, excerpt);
  if (carryOver.complete(study, past, found) || lacksOpenings) {
    ({ study, findings } = await tryDraft(draft, aside));
    found = differences(excerpt, study, past, inflows);
  }
  requireAlike(found);
  const departures: string[] = [];
  if (past && !stateFrom) {
    departures.push(
      'without --state-from, the new study starts from the same storages, after average inflows, the same releases and the least commitments',
    );
  }
  return { stages: excerpt.stages, notes: [...draft.notes, ...carryOver.notes()], departures, findings };
}

function boundarySetting(boundary: string | undefined): Setting[] {
  if (boundary === undefined) return [];
  const path = [boundary, join(boundary, 'policy')].find((place) => holdsPolicy(place));
  if (path === undefined) throw new CobreError('io', `there is no policy in ${boundary}`);
  return [{ key: 'policy.boundary', json: JSON.stringify({ path: resolve(path) }) }];
}

async function tryDraft(draft: Draft, directory: string): Promise<PreparedCase> {
  rmSync(directory, { recursive: true, force: true });
  mkdirSync(dirname(directory), { recursive: true });
  draft.write(directory);
  try {
    return await prepareWithPolicies(directory, {});
  } catch (error) {
    if (!(error instanceof InvalidCaseError)) throw error;
    const errors = error.findings.filter(({ severity }) => severity === 'error');
    // The lines are those of a draft that is not kept.
    const faults = errors.map((fault) => describeFinding(fault).replace(/line \d+, column \d+[,:] /, ''));
    const hints = new Set(errors.flatMap(({ hint }) => hint ?? []));
    throw refusal(['the new one would not be valid', ...faults].join('\n'), [...hints]);
  }
}

function requireAlike(found: Difference[]): void {
  if (found.length === 0) return;
  const more = found.length > 5 ? [`and ${found.length - 5} more`] : [];
  const lines = found.slice(0, 5).map(({ message }) => message);
  throw refusal(['its format cannot state these stages as the whole study has them', ...lines, ...more].join('\n'));
}
