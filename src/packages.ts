/** Loads CommonJS packages that are large, or seldom needed. An import would first have Node scan each for its exports. */
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/** The result loads the package when it is first called. */
export function packageOnDemand<Exports>(name: string): () => Exports {
  let loaded: Exports | undefined;
  return () => {
    loaded ??= require(name) as Exports;
    return loaded;
  };
}
