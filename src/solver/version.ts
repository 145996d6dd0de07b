/** The HiGHS inside the pinned `highs` package. Asking it would cost the coordinator a WebAssembly instance. */
export function solverVersion(): string {
  return '1.15.1';
}
