/**
 * Nothing is accepted and then ignored: each field and column of today's format, changed within its declared range in
 * some small case, changes the resolved case or the findings.
 */
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { afterAll, describe, expect, it } from 'vitest';
import { casePath } from '../../support/cases.js';
import { encodeFile, tryLoad, writeDraft } from '../draft.js';
import { add, put, set } from '../rules.js';
import { draftOf } from './drafts.js';
import { fieldsOf, otherValues, placesOf, supply } from './fields.js';

/** Notes for people, which nothing reads. */
const NOTES = /:\$schema$|\.description$/;

const BASES_TRIED = 10;

const root = mkdtempSync(join(tmpdir(), 'cobre-test-'));
afterAll(() => rmSync(root, { recursive: true }));

const names = ['current', 'current-stochastic'].flatMap((folder) =>
  readdirSync(casePath(folder)).flatMap((name) => (name.endsWith('.json') ? [] : `${folder}/${name}`)),
);

const historical = (historical_years) => ({ inflow: { scheme: 'historical' }, historical_years });
const day = { start_date: '2027-01-30', end_date: '2027-01-31' };

/** The choices of the first stage range become those of its season. */
function bySeason({ models, stages }) {
  for (const [i, { hydro_id, stage_ranges }] of models.entries()) {
    const { start_stage_id, end_stage_id, ...choice } = stage_ranges[0];
    const seasons = stages.map(({ season_id }) => ({ season_id, ...structuredClone(choice) }));
    models[i] = { hydro_id, selection_mode: 'seasonal', default_model: choice.model, seasons };
  }
}

function olderConditions({ files, conditions, hydros, drop }) {
  const fills = ({ hydro_id }) => hydros.some(({ id, filling }) => id === hydro_id && filling);
  const all = conditions.hydros.map(({ hydro_id, storage_hm3 }) => ({ hydro_id, value_hm3: storage_hm3 }));
  files['initial_conditions.json'] = {
    storage: all.filter((item) => !fills(item)),
    filling_storage: all.filter(fills),
    recent_observations: [{ hydro_id: hydros[0].id, ...day, value_m3s: 1 }],
  };
  drop('boundary_conditions.json');
}

function overrides({ files, lines, sources }) {
  const [line, source] = [
    { line_id: lines[0].id, stage_id: 0 },
    { ncs_id: sources[0].id, stage_id: 0 },
  ];
  files['constraints/ncs_bounds.parquet'] = [{ ...source, available_generation_mw: 5 }];
  files['constraints/penalty_overrides_line.parquet'] = [{ ...line, exchange_cost: 3 }];
  files['constraints/penalty_overrides_ncs.parquet'] = [{ ...source, curtailment_cost: 3 }];
}

function secondProfile({ correlation }) {
  correlation.profiles.calm = { correlation_groups: [] };
  correlation.schedule = [{ stage_id: 1, profile_name: 'calm' }];
}

/** Settings that no small case has, each as a case and edits to it. */
const MORE = {
  novomodelo: [
    [
      'tree-external',
      add('training.stopping_rules', { type: 'gap', tolerance: 1 }),
      set('graph.nodes.0', { label: 'now' }),
    ],
    ...[[2001], { from: 2001, to: 2005 }].map((years) => [
      'current-stochastic/historical',
      set('training', { scenario_source: historical(years) }),
      set('config.simulation', { scenario_source: historical(years) }),
    ]),
    ['baseline', bySeason, set('buses.0', { deficit_segments: [{ depth_mw: 5, cost: 3000 }, { cost: 4000 }] })],
    ['must-run', overrides, ({ lines }) => lines.push({ ...lines[0], id: 99 })],
    [
      'fpha-precomputed',
      bySeason,
      ({ models }) => models.find((plant) => plant.default_model === 'fpha').seasons.pop(),
      ({ models }) => models.sort((a, b) => a.seasons.length - b.seasons.length),
    ],
    ['fpha-computed', bySeason],
    [
      'baseline',
      set('config', {
        policy: { boundary: { path: 'old', match_by: 'name', aliases: [{ name: 'A', source_name: 'B' }] } },
      }),
    ],
    ['filling', olderConditions],
    [
      'filling',
      put('carried_over.json', { hydros: [{ hydro_id: 5, filling_targets: [{ stage_id: 0, value_hm3: 9 }] }] }),
    ],
    [
      'travel-unequal-stages',
      put('carried_over.json', {
        past_stage_hours: [168],
        post_study_hours: [{ start_date: '2027-04-06', end_date: '2027-05-01', hours: 700 }],
        hydros: [{ hydro_id: 5, in_transit_hm3: [1] }],
      }),
    ],
    ['current-stochastic/correlation-date-order', secondProfile],
    ['block-bounds-pumps-contracts', ({ stations }) => stations.push({ ...stations[0], id: 99 })],
  ],
  cobre: [
    ['cobre18-fpha-computed', bySeason],
    [
      'cobre18-withdrawal',
      put('post_study_stages.json', { stages: [{ start_date: '2027-06-01', duration_hours: 720 }] }),
    ],
  ],
};

function basesOf(dialect) {
  const own = names.filter((name) => name.includes('cobre18') === (dialect === 'cobre'));
  return [...MORE[dialect], ...own.map((name) => [name])].map((edits) => ({ draft: draftOf(...edits) }));
}

/** What becomes of a base with other contents in one file. A place would give away a mere shift of the text. */
async function outcome(base, file, contents) {
  base.directory ??= writeDraft(base.draft, mkdtempSync(join(root, 'base-')));
  const path = join(base.directory, file);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, encodeFile(file, contents));
  const loaded = await tryLoad(base.directory);
  if (base.draft[file]) writeFileSync(path, encodeFile(file, base.draft[file]));
  else rmSync(path);
  return [loaded.case, loaded.findings.map(({ message }) => message)];
}

async function actsIn(base, field) {
  const isGiven = placesOf(base.draft[field.file], field).length > 0;
  const original = structuredClone(base.draft[field.file]) ?? (field.file.endsWith('.json') ? {} : []);
  if (!isGiven) supply(original, field, base.draft);
  base.outcome ??= await outcome(base, 'config.json', base.draft['config.json']);
  const before = isGiven ? base.outcome : await outcome(base, field.file, original);
  if (isGiven || before[0] !== null) {
    const [[first, name]] = placesOf(original, field);
    for (const value of otherValues(field.schema, first[name])) {
      const changed = structuredClone(original);
      const [[parent, key]] = placesOf(changed, field);
      parent[key] = value;
      if (!isDeepStrictEqual(before, await outcome(base, field.file, changed))) return true;
    }
  }
  // A key that can only be there or not must at least be told of.
  return !isGiven && before[0] !== null && !isDeepStrictEqual(before[1], base.outcome[1]);
}

/** Tries the few bases that have most of the path to the field. */
async function acts(bases, field) {
  const depthIn = ({ draft }) =>
    field.steps.findLastIndex((_, i) => placesOf(draft[field.file], { steps: field.steps.slice(0, i + 1) }).length > 0);
  const ranked = bases.map((base) => ({ base, depth: depthIn(base) })).sort((a, b) => b.depth - a.depth);
  for (const { base } of ranked.slice(0, BASES_TRIED)) if (await actsIn(base, field)) return true;
  return false;
}

const inNovomodelo = fieldsOf('novomodelo');
const FIELDS = {
  novomodelo: inNovomodelo,
  cobre: new Map([...fieldsOf('cobre')].filter(([name]) => !inNovomodelo.has(name))),
};

describe.each(['novomodelo', 'cobre'])('in the dialect of %s', (dialect) => {
  const bases = basesOf(dialect);
  it.each([...FIELDS[dialect].keys()].filter((name) => !NOTES.test(name)))(
    '%s acts, or gets a message',
    async (name) => {
      expect(await acts(bases, FIELDS[dialect].get(name))).toBe(true);
    },
  );
});

it('finds that a note does nothing', async () => {
  expect(await acts([{ draft: draftOf('baseline') }], inNovomodelo.get('config:$schema'))).toBe(false);
});
