/** Where a run's tasks were solved, as its metadata reports it. */
export interface Distribution {
  backend: 'local' | 'zeromq';
  worldSize: number;
  ranksParticipated: number;
  numNodes: number;
  threadsPerRank: number;
}
