/** Turns the bytes of a text file into text, whichever of the usual encodings it was saved in. */
import { isUtf8 } from 'node:buffer';

function encodingOf(bytes: Uint8Array): string {
  // With no byte-order mark, UTF-16 shows by the zero byte of its first character, which in JSON is ASCII.
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0)) return 'utf-16le';
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] !== 0)) return 'utf-16be';
  const hasUtf8Mark = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  return hasUtf8Mark || isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}

/** The text without its byte-order mark, or null if the bytes are not text in UTF-8, UTF-16 or Windows-1252. */
export function decodeText(bytes: Uint8Array): string | null {
  try {
    // Decoding as a stream avoids a short cut, in some versions of Node, that takes Windows-1252 for Latin-1.
    const decoder = new TextDecoder(encodingOf(bytes), { fatal: true });
    const text = decoder.decode(bytes, { stream: true }) + decoder.decode();
    return text.includes('\0') ? null : text;
  } catch {
    return null;
  }
}

/**
 * Any bytes can be read as Windows-1252, so another code page shows only in the result: as a run of accented letters
 * that no Western word has, or as the pairs that UTF-8 leaves. Returns the offset of the first such place, or −1.
 */
export function findGarbledText(bytes: Uint8Array): number {
  if (encodingOf(bytes) !== 'windows-1252') return -1;
  return Buffer.from(bytes)
    .toString('latin1')
    .search(/[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]/);
}
