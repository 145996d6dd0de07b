/** `cobre report`: the metadata of a run, as one JSON object. */
import { resolve } from 'node:path';
import { readMetadata } from '../../output/read-results.js';
import { printJson } from './print-json.js';

export function report(outputDirectory: string): void {
  const { training, simulation } = readMetadata(outputDirectory);
  const status = (training ?? simulation)?.status;
  printJson({ output_directory: resolve(outputDirectory), status, training, simulation });
}
