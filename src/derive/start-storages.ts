/** The storages with which a derived study starts. */
import type { Hydro } from '../case/case.js';
import type { Past } from './past.js';
import type { Excerpt } from './whole.js';

export interface StartStorage {
  hm3: number;
  /** Whether the format would refuse or move it, though the whole study can have it. */
  isCarriedOver: boolean;
}

/** How far the solver may leave a storage outside its limits, as a share of the largest. */
const STORAGE_TOLERANCE = 1e-7;

/** The least and the most storage that the format has a plant start with. */
function usualRange({ whole: { format }, first }: Excerpt, hydro: Hydro): [number, number] {
  const stage = hydro.stages[first];
  if (format !== 'classic' && stage.phase === 'filling') return [0, hydro.minStorageHm3 * (1 - 1e-12)];
  const { minStorageHm3, maxStorageHm3 } = format === 'cobre' && stage.phase === 'operating' ? stage : hydro;
  return [minStorageHm3, maxStorageHm3];
}

/** Today's format takes no storage below the minimum, but starts a plant that is out of service at 0 by itself. */
export function isImplied({ whole: { format }, first }: Excerpt, hydro: Hydro, hm3: number): boolean {
  return format !== 'classic' && hydro.stages[first].phase === 'absent' && hm3 === 0;
}

/** By hydro. `past` is null if the study starts as the whole one does. */
export function startStorages(excerpt: Excerpt, past: Past | null): StartStorage[] {
  const { whole, first } = excerpt;
  return whole.system.hydros.map((hydro, at) => {
    const givenHm3 = past?.storagesHm3[at] ?? hydro.initialStorageHm3;
    const isNear = (limit: number): boolean =>
      Math.abs(givenHm3 - limit) <= STORAGE_TOLERANCE * (1 + hydro.maxStorageHm3);
    const [low, high] = usualRange(excerpt, hydro);
    const within = (least: number, most: number): number => Math.min(Math.max(givenHm3, least), most);
    const candidates = [within(low, high), 0, within(hydro.minStorageHm3, hydro.maxStorageHm3)];
    const hm3 = (past ? candidates.find(isNear) : undefined) ?? givenHm3;
    const isUsual = whole.format === 'classic' || (low <= hm3 && hm3 <= high) || isImplied(excerpt, hydro, hm3);
    // The simulation may be of another study, with other limits.
    const wasHeldAtMinimum = !hydro.softMinimumStorage && hydro.stages[Math.max(0, first - 1)].phase === 'operating';
    const isPossible = !wasHeldAtMinimum || hm3 >= hydro.minStorageHm3 || hm3 === hydro.initialStorageHm3;
    return { hm3, isCarriedOver: !isUsual && isPossible };
  });
}
