/** Arrow's one-file build, which loads in a quarter of the time. Its classes are not those that users import. */
import { createRequire } from 'node:module';

export const arrow: typeof import('apache-arrow') = createRequire(import.meta.url)('apache-arrow/Arrow.esnext.min');
