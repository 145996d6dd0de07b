import { describe, expect, it } from 'vitest';
import { compareFingerprints, fingerprintOf } from '../../../src/policy/fingerprint.js';
import { prepareCase } from '../../../src/run/prepare.js';
import { freshPolicy } from '../../../src/sddp/start-policy.js';
import { writeDraft } from '../draft.js';
import { put } from '../rules.js';
import { draftOf, itReportsIn } from './drafts.js';

const carry = (contents) => put('carried_over.json', contents);
const ofPlant = (hydro_id, fields) => carry({ hydros: [{ hydro_id, ...fields }] });
const target = (hydro_id, stage_id, value_hm3) => ofPlant(hydro_id, { filling_targets: [{ stage_id, value_hm3 }] });

describe('carried_over.json', () => {
  itReportsIn('filling', [
    ['error: carried_over.json…there is no hydro with that id', ofPlant(99, {})],
    ['error: carried_over.json…stage_id is 9, which is not a stage', target(5, 9, 1)],
    ['error: carried_over.json…expected a stage in which hydro 5 fills', target(5, 3, 1)],
    ['error: carried_over.json…at most the minimum storage of 458.2', target(5, 0, 500)],
    ['warning: carried_over.json…soft_minimum_storage has no effect', ofPlant(5, { soft_minimum_storage: true })],
    ['warning: carried_over.json…keeps_initial_storage has no effect', ofPlant(1, { keeps_initial_storage: true })],
    [
      "error: boundary_conditions.json…expected at most the reservoir's 1555",
      ofPlant(1, { keeps_initial_storage: true }),
      ({ conditions }) => Object.assign(conditions.hydros[0], { storage_hm3: 2000 }),
    ],
    ['warning: carried_over.json…past_min_storage_hm3 has no effect', ofPlant(1, { past_min_storage_hm3: 0 })],
    ['error: carried_over.json…past_min_storage_hm3 is 2000, expected', ofPlant(1, { past_min_storage_hm3: 2000 })],
    ['error: carried_over.json…no travel time leads to the plant', ofPlant(5, { in_transit_hm3: [1] })],
    ['warning: carried_over.json…past_stage_hours has no effect, since', carry({ past_stage_hours: [168] })],
    [
      'error: carried_over.json…no post-study period goes from 2027-07-01',
      carry({ post_study_hours: [{ start_date: '2027-07-01', end_date: '2027-08-01', hours: 700 }] }),
    ],
  ]);
  itReportsIn('travel-chronological', [
    ['error: carried_over.json…has 2 volumes, expected at most 1', ofPlant(5, { in_transit_hm3: [1, 1] })],
    ['warning: carried_over.json…no effect beyond its first 2 stages', carry({ past_stage_hours: [24, 24, 24] })],
  ]);
  itReportsIn('exact/filling', [
    ['error: carried_over.json…expected a stage in which hydro 14 fills', target(14, 0, 1)],
    ['warning: carried_over.json…unknown key "in_transit_hm3"', ofPlant(14, { in_transit_hm3: [1] })],
  ]);

  it.each([
    ['travel-chronological', carry({ past_stage_hours: [168] })],
    ['travel-chronological', ofPlant(5, { in_transit_hm3: [1] })],
    [
      'travel-unequal-stages',
      carry({ post_study_hours: [{ start_date: '2027-04-06', end_date: '2027-05-01', hours: 700 }] }),
    ],
    ['evaporation', ofPlant(2, { past_min_storage_hm3: 0 })],
    ['evaporation', ofPlant(2, { soft_minimum_storage: true })],
    ['filling', target(5, 0, 1)],
  ])('changes the fingerprint of %s (%#)', async (name, edit) => {
    const printOf = async (...edits) => {
      const { study } = await prepareCase(writeDraft(draftOf(name, ...edits)));
      return fingerprintOf(study, freshPolicy(study));
    };
    expect(compareFingerprints(await printOf(), await printOf(edit)).changes).toHaveLength(1);
  });
});
