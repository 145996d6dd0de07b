/** Numbers as the page shows them. */

const PLAIN = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 5 });
const BRIEF = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 3 });
const TICK = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 8 });
const MAGNITUDES = [
  { size: 1e12, word: 'trillion' },
  { size: 1e9, word: 'billion' },
  { size: 1e6, word: 'million' },
];

export function formatNumber(value: number): string {
  // Adding 0 turns −0 into 0.
  return PLAIN.format(value + 0);
}

export function formatBrief(value: number): string {
  return BRIEF.format(value + 0);
}

/** With enough digits to tell apart the ticks of a narrow range. */
export function formatTick(value: number): string {
  return TICK.format(value + 0);
}

/** `million $`, and how many $ that is. */
export interface ScaledUnit {
  name: string;
  size: number;
}

/** A multiple of `unit` in which `largest` has few digits. */
export function scaledUnit(largest: number, unit: string): ScaledUnit {
  const magnitude = MAGNITUDES.find(({ size }) => Math.abs(largest) >= size);
  return magnitude ? { size: magnitude.size, name: `${magnitude.word} ${unit}` } : { size: 1, name: unit };
}

export function formatQuantity(value: number, unit: string, format = formatNumber): string {
  const { size, name } = scaledUnit(value, unit);
  return `${format(value / size)} ${name}`;
}

export function formatSeconds(seconds: number): string {
  if (seconds < 120) return `${seconds.toFixed(1)} s`;
  return seconds < 7200 ? `${(seconds / 60).toFixed(1)} min` : `${(seconds / 3600).toFixed(1)} h`;
}
