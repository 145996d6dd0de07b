/** Works out, from the results alone, the study's stages, buses and plants, and which of them each table row is about. */
import { join } from 'node:path';
import { ENTITY_TYPES, type EntityType } from '../codes.js';
import { parseCsv } from '../csv.js';
import { readIfPresent } from '../files.js';
import type { OperationData } from './data.js';
import type { ScenarioFiles } from './scenario-files.js';

/** By row of a table. */
export interface RowMap {
  stage: ArrayLike<number>;
  /** The block's share of its stage's hours. */
  share: Float64Array;
  /** The position of the row's bus; −1 if no dictionary says. */
  bus: Int32Array;
  /** The position of the row's entity among its kind. */
  entity: Int32Array;
  /** By that position. */
  names: string[];
}

export interface StudyMap {
  stages: OperationData['stages'];
  buses: RowMap;
  hydros: RowMap;
  thermals: RowMap;
  sources: RowMap;
}

type CsvRow = Record<string, string>;
/** By stage, then block. */
type BlockHours = number[][];

export async function mapStudy(outputDirectory: string, directory: string, files: ScenarioFiles): Promise<StudyMap> {
  const entities =
    readCsv(join(directory, 'entities.csv')) ??
    readCsv(join(outputDirectory, 'training', 'dictionaries', 'entities.csv')) ??
    [];
  const blocks = readCsv(join(directory, 'blocks.csv'));
  const hours = blocks ? statedHours(blocks) : await impliedHours(files);
  const stageHours = hours.map((stage) => stage.reduce((sum, block) => sum + block, 0));
  const busIds = distinct((await files.read('buses', ['bus_id'])).bus_id);

  async function mapRows(table: Parameters<ScenarioFiles['read']>[0], type: EntityType): Promise<RowMap> {
    const keys = await files.read(table, ['stage_id', 'block_id', `${type}_id`]);
    const { stage_id: stage, block_id: block, [`${type}_id` as const]: rowIds } = keys;
    const ofType = entities.filter((entity) => Number(entity.entity_type_code) === ENTITY_TYPES[type]);
    const known = new Map(ofType.map((entity) => [Number(entity.entity_id), entity]));
    const ids = distinct(rowIds);
    const busOf = ids.map((id) => busIds.indexOf(type === 'bus' ? id : Number(known.get(id)?.bus_id)));
    const positions = new Map(ids.map((id, position) => [id, position]));
    const entity = Int32Array.from(rowIds, (id) => positions.get(id) ?? 0);
    return {
      stage,
      share: Float64Array.from(stage, (t, row) => hours[t][block[row]] / stageHours[t]),
      bus: entity.map((position) => busOf[position]),
      entity,
      names: ids.map((id) => (known.get(id)?.name ? `${known.get(id)?.name} (${id})` : `${type} ${id}`)),
    };
  }

  return {
    stages: { labels: blocks ? startDates(blocks) : hours.map((_, stage) => String(stage)), dated: blocks !== null },
    buses: await mapRows('buses', 'bus'),
    hydros: await mapRows('hydros', 'hydro'),
    thermals: await mapRows('thermals', 'thermal'),
    sources: await mapRows('non_controllables', 'non_controllable'),
  };
}

function readCsv(file: string): CsvRow[] | null {
  const bytes = readIfPresent(file);
  return bytes && parseCsv(bytes.toString());
}

function distinct(ids: ArrayLike<number>): number[] {
  return [...new Set(Array.from(ids))].sort((a, b) => a - b);
}

function statedHours(blocks: CsvRow[]): BlockHours {
  const hours: BlockHours = [];
  for (const row of blocks) {
    hours[Number(row.stage_id)] ??= [];
    hours[Number(row.stage_id)][Number(row.block_id)] = Number(row.hours);
  }
  return hours;
}

/** Cobre writes no `blocks.csv`. A block's hours are then a load's energy over its power, or 1 if it has no load. */
async function impliedHours(files: ScenarioFiles): Promise<BlockHours> {
  const buses = await files.read('buses', ['stage_id', 'block_id', 'load_mw', 'load_mwh']);
  const hours: BlockHours = [];
  Array.from(buses.stage_id).forEach((stage, row) => {
    const block = buses.block_id[row];
    hours[stage] ??= [];
    hours[stage][block] = buses.load_mw[row] ? buses.load_mwh[row] / buses.load_mw[row] : (hours[stage][block] ?? 1);
  });
  return hours;
}

/** Without the day, if every stage starts on the first of a month. */
function startDates(blocks: CsvRow[]): string[] {
  const dates = blocks.filter((row) => row.block_id === '0').map((row) => row.start_date);
  return dates.every((date) => date.endsWith('-01')) ? dates.map((date) => date.slice(0, -3)) : dates;
}
