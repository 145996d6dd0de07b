/** Keeps the LP that could not be solved, for the user to open in any solver. */
import { join } from 'node:path';
import { LpError } from '../errors.js';
import { removeFile, writeFileAtomically } from '../output/files.js';
import type { RunSetting } from './context.js';
import { salvage } from './salvage.js';

const FAILED_LP_FILE = 'failed.lp';

/** Runs `solve`. If it throws an LpError, saves the LP and adds a hint that names the file. */
export async function withSavedLp(setting: RunSetting, solve: () => Promise<void>): Promise<void> {
  const file = join(setting.roots.outputDirectory, FAILED_LP_FILE);
  removeFile(file);
  try {
    await solve();
  } catch (error) {
    if (!(error instanceof LpError && (await salvage(setting, () => writeFileAtomically(file, error.lpText)))))
      throw error;
    throw new LpError(error.message, [...error.hints, `the LP is saved in ${file}`], error.lpText);
  }
}
