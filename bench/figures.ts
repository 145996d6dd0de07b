/** Clocks, small statistics, and the printing of results. */

/** Of all the threads of this process. Unlike the wall clock, it stands still while other programs run. */
export function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

export function total<T>(items: readonly T[], amount: (item: T) => number): number {
  return items.reduce((sum, item) => sum + amount(item), 0);
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function share(part: number, whole: number): string {
  return `${((100 * part) / whole).toFixed(1)} %`;
}

export function megabytes(bytes: number): string {
  return `${(bytes / 1e6).toFixed(1)} MB`;
}

/** The first column is aligned left, and the others right. */
export function printTable(rows: readonly (readonly (string | number)[])[]): void {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => String(row[column]).length)));
  const lines = rows.map((row) =>
    row.map((cell, column) => String(cell)[column === 0 ? 'padEnd' : 'padStart'](widths[column])).join('   '),
  );
  console.log(`\n${lines.join('\n')}\n`);
}

/** Progress goes to standard error, so that standard output holds the results alone. */
export function printProgress(message: string): void {
  console.error(`… ${message}`);
}

export interface Clocks {
  cpuMs: number;
  wallMs: number;
}

export function clocks(): Clocks {
  return { cpuMs: cpuMs(), wallMs: performance.now() };
}

/** The process's CPU time also counts V8's compiler and collector, in other threads, and wall time counts waits. */
export function threadMsSince(began: Clocks): number {
  return Math.min(cpuMs() - began.cpuMs, performance.now() - began.wallMs);
}
