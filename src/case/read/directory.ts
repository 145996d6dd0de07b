/** Finds and reads the files of a case directory, and reports those that are missing, unreadable or unknown. */
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, parse } from 'node:path/posix';
import { CobreError } from '../../errors.js';
import type { Findings } from '../findings.js';
import { didYouMean } from '../nearest-name.js';
import { beyondLimit } from '../wording.js';

const FOLDERS = ['system', 'scenarios', 'constraints'];
/** Comes along when a stochastic export is copied into a case. */
const TOLERATED = 'scenarios/fitting_report.json';
const GIT_LFS_POINTER = 'version https://git-lfs';

function reasonOf(error: unknown): string {
  return (error as Error).message.replace(/^\w+: |, \w+ '.*'$/g, '');
}

export class CaseDirectory {
  /** The files that are there, as paths from the root. */
  private readonly present = new Set<string>();

  constructor(
    private readonly root: string,
    private readonly findings: Findings,
  ) {
    let top: string[];
    try {
      top = readdirSync(root);
    } catch (error) {
      const hint = 'give the directory that holds config.json and stages.json';
      throw new CobreError('io', `cannot read the case directory ${root}: ${reasonOf(error)}`, [hint]);
    }
    for (const name of top.sort()) {
      if (FOLDERS.includes(name.toLowerCase())) this.listFolder(name);
      else this.present.add(name);
    }
  }

  private listFolder(folder: string): void {
    try {
      for (const name of readdirSync(join(this.root, folder)).sort()) this.present.add(`${folder}/${name}`);
    } catch (error) {
      this.findings.add('error', folder, `the folder cannot be read: ${reasonOf(error)}`);
    }
  }

  has(path: string): boolean {
    return this.present.has(path);
  }

  /** Reports the files that look like inputs but will not be read. */
  checkNames(known: readonly string[]): void {
    for (const path of this.present) {
      if (known.includes(path) || path === TOLERATED || basename(path).startsWith('.')) continue;
      const { name, ext } = parse(path.toLowerCase());
      const meant = known.find((other) => other === path.toLowerCase());
      const namesake = known.find((other) => !this.has(other) && [name, parse(name).name].includes(parse(other).name));
      if (meant && !this.has(meant)) {
        // Were it only a warning, the study would run without the file.
        this.findings.add('error', path, `the name is in another letter case, expected ${meant}`, 'rename the file');
      } else if (namesake) {
        this.findings.add('warning', path, 'unknown file, which is not read', `did you mean "${namesake}"?`);
      } else if (FOLDERS.includes(dirname(path)) && ['.json', '.parquet'].includes(ext)) {
        const siblings = known.filter((other) => dirname(other) === dirname(path)).map((other) => basename(other));
        this.findings.add('warning', path, 'unknown file, which is not read', didYouMean(basename(path), siblings));
      }
    }
  }

  /** The bytes of a file that is there, or null after reporting why they are of no use. */
  read(path: string, limitBytes: number): Buffer | null {
    const refuse = (message: string, hint?: string): null => {
      this.findings.add('error', path, message, hint);
      return null;
    };
    try {
      const status = statSync(join(this.root, path));
      if (!status.isFile())
        return refuse(`it is ${status.isDirectory() ? 'a folder' : 'a device or pipe'}, expected a file`);
      if (status.size > limitBytes) return refuse(beyondLimit(`the file has ${status.size} bytes`, limitBytes));
      if (status.size === 0) return refuse('the file is empty');
      const bytes = readFileSync(join(this.root, path));
      if (bytes.toString('latin1', 0, GIT_LFS_POINTER.length) !== GIT_LFS_POINTER) return bytes;
      return refuse('the file is a Git LFS pointer, not the data', 'fetch the data with "git lfs pull"');
    } catch (error) {
      return refuse(`the file cannot be read: ${reasonOf(error)}`);
    }
  }
}
