// Makes the sources that are derived from others: every `generate-*.mjs` beside this file writes one `generated/` folder.
import { readdirSync } from 'node:fs';

for (const name of readdirSync(new URL('.', import.meta.url)).sort()) {
  if (name.startsWith('generate-')) await import(`./${name}`);
}
