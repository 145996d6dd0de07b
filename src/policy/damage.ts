/** How a fault in one file of a policy becomes the error that users see. */
import { CobreError } from '../errors.js';

/** Thrown by the decoder of one file. The message goes on from the file's name: "has NaN in cut 3". */
export class Damage extends Error {
  constructor(
    message: string,
    readonly hints: readonly string[] = [],
  ) {
    super(message);
  }
}

/** Runs `decode`, and names the policy and the file in any `Damage` that it throws. */
export async function decoding<T>(directory: string, file: string, decode: () => T | Promise<T>): Promise<T> {
  try {
    return await decode();
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    throw new CobreError('invalid', `the policy in ${directory} is damaged: ${file} ${error.message}`, [
      'restore the directory from a copy, or move it away and train again; nothing in it was changed',
      ...error.hints,
    ]);
  }
}
