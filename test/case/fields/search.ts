/** Looks for a change to one field alone that changes what a run gives. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CobreError } from '../../../src/errors.js';
import { encodeFile, writeDraft } from '../draft.js';
import { fullCase } from '../full-case.js';
import { changesOf, placesOf } from './walk.js';

export class EffectSearch {
  private readonly bases;

  /** `observe(directory)` runs a case, and `differ` compares two of its results. Cases are kept under `root`. */
  constructor(
    bases,
    root,
    private readonly observe,
    private readonly differ,
  ) {
    this.bases = bases.map((edits, index) => ({ draft: fullCase(...edits), directory: join(root, `${index}`) }));
  }

  /** Whether some base shows an effect of the field. Of bases that give it the same values, only the first is tried. */
  async findsEffect(field) {
    const tried = new Set(['']);
    for (const base of this.bases) {
      const values = placesOf(base.draft, field)
        .map(([parent, key]) => parent[key])
        .join();
      if (tried.has(values)) continue;
      tried.add(values);
      for (const change of changesOf(field)) {
        const draft = { [field.file]: structuredClone(base.draft[field.file]) };
        const places = placesOf(draft, field);
        if (places.every(([parent, key]) => change(parent[key]) === parent[key])) continue;
        for (const [parent, key] of places) parent[key] = change(parent[key]);
        if (await this.changesResult(base, field.file, draft[field.file])) return true;
      }
    }
    return false;
  }

  /** Whether `edit`, made to the field's file after `setup`, changes the result. */
  async showsEffect(field, setup, edit, directory) {
    const base = { draft: fullCase(...setup), directory };
    return this.changesResult(base, field.file, fullCase(...setup, edit)[field.file]);
  }

  private async changesResult(base, file, contents) {
    base.result ??= await this.observe(writeDraft(base.draft, base.directory));
    const path = join(base.directory, file);
    try {
      writeFileSync(path, encodeFile(file, contents));
      return this.differ(base.result, await this.observe(base.directory));
    } catch (error) {
      // A refusal or an infeasible stage is not a result.
      if (error instanceof CobreError && ['invalid', 'solver'].includes(error.kind)) return false;
      throw error;
    } finally {
      writeFileSync(path, encodeFile(file, base.draft[file]));
    }
  }
}
