/** Hostfiles, as users of Open MPI and of MPICH write them. */
import { readFileSync } from 'node:fs';
import { isIPv6 } from 'node:net';
import { quoted } from '../src/case/wording.js';
import { CobreError } from '../src/errors.js';
import { fileError } from '../src/output/files.js';

export const MAX_RANKS = 4096;

export interface Host {
  /** `node7` or `ana@node7`. It holds nothing that a shell or ssh could read as syntax or as an option. */
  destination: string;
  slots: number;
  /** Never more ranks than this, even when more are asked for than there are slots; null for no limit. */
  maxSlots: number | null;
}

const NAME = /^\w[\w.-]{0,252}$/;
const SLOTS_KEYS = ['slots', 'cpu', 'count'];
const MAX_SLOTS_KEYS = ['max_slots', 'max-slots'];
const FORMS = 'a line is `host`, `host slots=8`, `host:8` or `user@host`, and `#` starts a comment';

class LineFault extends Error {}

export function readHostfile(path: string): Host[] {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw fileError('read', path, error);
  }
  const isUtf16 = bytes[0] === 0xff && bytes[1] === 0xfe;
  return parseHostfile(bytes.toString(isUtf16 ? 'utf16le' : 'utf8'), path);
}

/** A line without a count is one slot, and the lines of one host add up. Throws a CobreError that names the line. */
export function parseHostfile(text: string, file: string): Host[] {
  const hosts = new Map<string, Host>();
  text.split(/\r\n?|\n/).forEach((line, index) => {
    try {
      const host = parseLine(line);
      if (host) hosts.set(host.destination, merged(host, hosts.get(host.destination)));
    } catch (error) {
      if (!(error instanceof LineFault)) throw error;
      throw new CobreError('io', `${file}: line ${index + 1}: ${error.message}`, [FORMS]);
    }
  });
  if (hosts.size === 0) throw new CobreError('io', `${file}: there is no host in it`, [FORMS]);
  return [...hosts.values()];
}

function merged(host: Host, earlier: Host | undefined): Host {
  if (!earlier) return host;
  const maxSlots = host.maxSlots === null || earlier.maxSlots === null ? null : host.maxSlots + earlier.maxSlots;
  return { ...host, slots: host.slots + earlier.slots, maxSlots };
}

function parseLine(line: string): Host | null {
  const [first, ...words] = line.split('#')[0].trim().split(/\s+/);
  if (first === '') return null;
  let { user, name, slots } = parseHost(first);
  let maxSlots: number | null = null;
  for (const setting of words.join(' ').replace(/ ?= ?/g, '=').split(' ').filter(Boolean)) {
    const [, key, value] = /^([^=]*)=(.*)$/.exec(setting) ?? [];
    if (SLOTS_KEYS.includes(key) && slots === null) slots = parseCount(value);
    else if (MAX_SLOTS_KEYS.includes(key) && maxSlots === null) maxSlots = parseCount(value);
    else if (key === 'user' && user === null) user = checkName(value, 'user');
    else throw new LineFault(`${quoted(setting)} is unknown or repeated; expected slots=N, max_slots=N or user=NAME`);
  }
  slots ??= maxSlots ?? 1;
  if (maxSlots !== null && slots > maxSlots) throw new LineFault(`slots=${slots} is above max_slots=${maxSlots}`);
  return { destination: user === null ? name : `${user}@${name}`, slots, maxSlots };
}

/** `[user@]host[:count]`, where an IPv6 address needs brackets only before a count. */
function parseHost(word: string): { user: string | null; name: string; slots: number | null } {
  const at = word.indexOf('@');
  const user = at < 0 ? null : checkName(word.slice(0, at), 'user');
  const rest = word.slice(at + 1);
  if (isIPv6(rest)) return { user, name: rest, slots: null };
  const [, address, name = '', count] = /^(?:\[(.*)\]|([^:]*))(?::(.*))?$/.exec(rest) ?? [];
  if (address !== undefined && !isIPv6(address)) throw new LineFault(`${quoted(address)} is not an IPv6 address`);
  return { user, name: address ?? checkName(name, 'host'), slots: count === undefined ? null : parseCount(count) };
}

function checkName(name: string, role: 'host' | 'user'): string {
  if (NAME.test(name)) return name;
  throw new LineFault(`${quoted(name)} is not a ${role} name: expected letters, digits and "_", then also "." and "-"`);
}

function parseCount(text: string): number {
  const count = Number(text);
  if (/^\d+$/.test(text) && count >= 1 && count <= MAX_RANKS) return count;
  throw new LineFault(`a count of slots must be a whole number from 1 to ${MAX_RANKS}, but is ${quoted(text)}`);
}
