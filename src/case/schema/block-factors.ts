/** The files that scale a stage's value block by block. A factor that is not listed is 1. */
import { int, list, listFile, num, POSITIVE, record } from './fields.js';

const stageId = int('The stage.');
const blockId = int('The block.');

const blockFactors = list(
  'A block that is not listed has the factor 1.',
  record("A block's factor.", { block_id: blockId, factor: num("Multiplies the stage's value.", POSITIVE) }),
  { uniqueBy: ['block_id'] },
);

export const loadFactorsSchema = listFile(
  'load_factors',
  list(
    "The shape of each bus's load within a stage.",
    record('A bus in a stage.', { bus_id: int('The bus.'), stage_id: stageId, block_factors: blockFactors }),
    { uniqueBy: ['bus_id', 'stage_id'] },
  ),
);

export const sourceFactorsSchema = listFile(
  'non_controllable_factors',
  list(
    "The shape of each non-controllable source's availability within a stage.",
    record('A source in a stage.', { ncs_id: int('The source.'), stage_id: stageId, block_factors: blockFactors }),
    { uniqueBy: ['ncs_id', 'stage_id'] },
  ),
);

export const exchangeFactorsSchema = listFile(
  'exchange_factors',
  list(
    "The shape of each line's capacity within a stage.",
    record('A line in a stage.', {
      line_id: int('The line.'),
      stage_id: stageId,
      block_factors: list(
        'A block that is not listed has the factors 1.',
        record("A block's factors.", {
          block_id: blockId,
          direct_factor: num('Multiplies `direct_mw`.', POSITIVE),
          reverse_factor: num('Multiplies `reverse_mw`.', POSITIVE),
        }),
      ),
    }),
  ),
);
