/** What today's format adds to `carried_over.json`. */
import { carriedOverFile } from '../../schema/carried-over.js';
import { flag, list, NON_NEGATIVE, num, only, optional, POSITIVE, record } from '../../schema/fields.js';
import { WINDOW } from '../../schema/windows.js';

export const CARRIED_OVER = carriedOverFile(
  {
    past_stage_hours: optional(
      list(
        'The lengths of the stages just before the study, with the most recent first. In a chronological stage they decide in which blocks the water of earlier stages arrives.',
        num('The hours of a stage.', POSITIVE),
      ),
    ),
    post_study_hours: optional(
      list(
        'The periods of the post-study calendars whose hours are not those of their days.',
        record('A period, by its dates.', { ...WINDOW, hours: num('Its length.', POSITIVE) }),
        { uniqueBy: ['start_date', 'end_date'] },
      ),
    ),
  },
  {
    soft_minimum_storage: flag(
      'Whether the minimum storage may be missed at a cost, as that of a plant that has finished filling.',
      { default: false },
    ),
    keeps_initial_storage: flag(
      "Whether the initial storage is taken as it is, anywhere from 0 to the reservoir's maximum, where the format would refuse it or move it.",
      { default: false },
    ),
    past_min_storage_hm3: only(
      'novomodelo',
      optional(
        num(
          "The minimum storage of the stage before the study, in place of the reservoir's. It sets the range of the first stage's evaporation.",
          NON_NEGATIVE,
        ),
      ),
    ),
    in_transit_hm3: list(
      'The water that reaches the plant in the first stage, in the second and so on, beside that of `past_defluences`.',
      num('A volume.', NON_NEGATIVE),
      { default: [] },
    ),
  },
  {
    current:
      'They run the case without this file, and so to another optimum. They may refuse a storage that `keeps_initial_storage` allows.',
  },
);
