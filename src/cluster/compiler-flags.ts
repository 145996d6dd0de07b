/** V8's optimising compiler shares the cores with the solvers. In a run of 20 s it would take a fifth of them. */
import { setFlagsFromString } from 'node:v8';

/** For our own processes only: a program that uses the library keeps its flags. */
export function restrainCompiler(): void {
  // With the defaults, it spends longer on the code that reads a case or builds an LP than that code runs.
  setFlagsFromString('--max-inlined-bytecode-size=150');
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=200');
  setFlagsFromString('--no-turbo-loop-peeling');
  setFlagsFromString('--no-turbo-splitting');
}

/** Leaves alone the functions that run only while a thread builds its LPs. Later engines have a cheap tier for them. */
export function delayCompiler(): void {
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=400000');
}
