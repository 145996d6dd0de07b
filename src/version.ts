import { createRequire } from 'node:module';

/** This package's version. */
export const VERSION: string = createRequire(import.meta.url)('#package').version;

/** The level of the Cobre format that we write, then our own version. */
export const COBRE_VERSION = `0.5.1+ts.${VERSION}`;
