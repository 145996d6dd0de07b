/** Dense linear algebra, which only a study that estimates or correlates needs. */
import { packageOnDemand } from '../packages.js';

export const matrices = packageOnDemand<typeof import('ml-matrix')>('ml-matrix');
