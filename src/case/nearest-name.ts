/** Finds what a misspelt name was meant to be. */
import { distance } from 'fastest-levenshtein';

/** No valid name comes near this length, and the distance to a huge one would take long to find. */
const LONGEST_NAME = 200;

/** The name at the least edit distance, if that is small for its length. Ties go alphabetically. */
export function nearestName(name: string, valid: Iterable<string>): string | undefined {
  if (name.length > LONGEST_NAME) return undefined;
  let nearest: string | undefined;
  let least = Math.floor(Math.max(2, name.length / 3)) + 1;
  for (const candidate of [...valid].sort()) {
    const edits = candidate.toLowerCase() === name.trim().toLowerCase() ? 0 : distance(name, candidate);
    if (edits < least) [nearest, least] = [candidate, edits];
  }
  return nearest;
}

export function didYouMean(name: string, valid: Iterable<string>): string | undefined {
  const nearest = nearestName(name, valid);
  return nearest === undefined ? undefined : `did you mean "${nearest}"?`;
}
