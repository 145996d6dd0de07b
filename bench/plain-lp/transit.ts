/** Water that takes time to reach the next plant. Times are in hours from the study's start. */
import type { System } from '../../src/case/case.js';
import { HM3_PER_M3S_HOUR, type Ledger } from './ledger.js';
import { type Operand, sum, times } from './program.js';

type Span = [from: number, to: number];

function endToEnd(start: number, lengths: readonly number[]): Span[] {
  let time = start;
  return lengths.map((hours) => {
    time += hours;
    return [time - hours, time];
  });
}

/** The stages of the study, then those of the water calendar. */
function stageSpans({ stages, postStudy }: System): Span[] {
  const studied = stages.map(({ blocks }) => blocks.reduce((total, block) => total + block.hours, 0));
  return endToEnd(0, [...studied, ...postStudy.water.map(({ hours }) => hours)]);
}

/** For how many hours a steady release during `release` is arriving during `arrival`. */
function hoursArriving(release: Span, travelHours: number, arrival: Span): number {
  return Math.max(0, Math.min(release[1] + travelHours, arrival[1]) - Math.max(release[0] + travelHours, arrival[0]));
}

/** The plants whose releases reach `receiver` late. */
function sendersTo({ hydros }: System, receiver: number): number[] {
  return [...hydros.keys()].filter((h) => hydros[h].downstream === receiver && hydros[h].travelTimeHours > 0);
}

/** What was released before the study, by the stage in which it arrives. */
export function initialTransit(system: System, receiver: number): Operand[] {
  const hourOf = (day: number): number => 24 * (day - system.stages[0].start);
  const senders = sendersTo(system, receiver).map((h) => system.hydros[h]);
  return stageSpans(system).map((arrival, stage) => {
    const volumes = senders.flatMap(({ pastReleases, travelTimeHours }) =>
      pastReleases.map(({ start, end, flowM3s }) =>
        times(HM3_PER_M3S_HOUR * hoursArriving([hourOf(start), hourOf(end)], travelTimeHours, arrival), flowM3s),
      ),
    );
    return sum([...volumes, system.hydros[receiver].inTransitHm3?.[stage] ?? 0]);
  });
}

/** The delayed water of one stage. Make it once the plants' outflows are in the ledger. */
export class Transit {
  private readonly stages: Span[];
  /** When each block's release takes place: in a parallel stage, throughout the stage. */
  private readonly blocks: Span[];
  private readonly isChronological: boolean;

  constructor(
    private readonly ledger: Ledger,
    private readonly incoming: readonly Operand[][],
  ) {
    const { system, stage, blockHours } = ledger;
    this.stages = stageSpans(system);
    this.isChronological = system.stages[stage].blockMode === 'chronological';
    const now = this.stages[stage];
    this.blocks = this.isChronological ? endToEnd(now[0], blockHours) : blockHours.map(() => now);
  }

  /** There is no delay on the way to an absent plant. */
  isDelayed(sender: number): boolean {
    const { system, stage } = this.ledger;
    const { downstream, travelTimeHours } = system.hydros[sender];
    return downstream !== null && travelTimeHours > 0 && system.hydros[downstream].stages[stage].phase !== 'absent';
  }

  /** The delayed flow that reaches a plant during a block, in m³/s: of earlier stages' releases, and of this one's. */
  arriving(receiver: number, block: number): Operand {
    const { ledger } = this;
    const senders = sendersTo(ledger.system, receiver);
    if (senders.length === 0) return 0;
    const perHm3 = 1 / (HM3_PER_M3S_HOUR * ledger.blockHours[block]);
    const earlier = times(perHm3 * this.shareOfEarlier(senders[0], block), this.incoming[receiver][0] ?? 0);
    const released = this.isChronological ? [...this.blocks.keys()] : [block];
    const own = senders.flatMap((sender) => released.map((each) => this.volume(sender, each, this.blocks[block])));
    return sum([earlier, times(perHm3, sum(own))]);
  }

  /** What is on its way to a plant at the end of the stage, by the stage in which it arrives. */
  outgoing(receiver: number): Operand[] {
    const senders = sendersTo(this.ledger.system, receiver);
    if (senders.length === 0) return [];
    return this.stages.slice(this.ledger.stage + 1).map((arrival, later) => {
      const released = senders.flatMap((sender) => this.blocks.map((_, block) => this.volume(sender, block, arrival)));
      return sum([this.incoming[receiver][later + 1] ?? 0, ...released]);
    });
  }

  /** The hm³ of a block's release that arrive, late, during `arrival`. */
  private volume(sender: number, block: number, arrival: Span): Operand {
    if (!this.isDelayed(sender)) return 0;
    const { ledger } = this;
    const release = this.blocks[block];
    const hours = hoursArriving(release, ledger.system.hydros[sender].travelTimeHours, arrival);
    const share = hours / (release[1] - release[0]);
    return times(share * HM3_PER_M3S_HOUR * ledger.blockHours[block], ledger.get('hydro_outflow', sender, block));
  }

  /** A block's share of the water that earlier stages sent for this one. */
  private shareOfEarlier(sender: number, block: number): number {
    const { system, stage, blockHours, stageHours } = this.ledger;
    const { travelTimeHours } = system.hydros[sender];
    const earlier = this.stages.slice(0, stage);
    for (const hours of system.pastStageHours ?? []) {
      const end = earlier.at(0)?.[0] ?? 0;
      earlier.unshift([end - hours, end]);
    }
    const weights = this.blocks.map((arrival) =>
      earlier.reduce((total, past) => total + hoursArriving(past, travelTimeHours, arrival) / (past[1] - past[0]), 0),
    );
    const total = weights.reduce((sum, weight) => sum + weight);
    return this.isChronological && total > 0 ? weights[block] / total : blockHours[block] / stageHours;
  }
}
