/** Removes from a draft the stages that are not kept, and all that refers to them. Kept stages keep their ids. */
import type { CurrentInputs } from '../case/current/inputs.js';
import type { Draft } from './draft.js';
import { type Excerpt, refusal } from './whole.js';

/** `visitedNode` is the id of the node that a simulated scenario met in the first kept stage. */
export function cutStages(draft: Draft, excerpt: Excerpt, visitedNode: number | undefined): void {
  const { stages, loadFactors, sourceFactors, correlation } = draft.inputs;
  const isKept = ({ stage_id }: { stage_id: number }): boolean => excerpt.stageIds.has(stage_id);
  keep<{ id: number }>(stages.data.stages, ({ id }) => excerpt.stageIds.has(id));
  if (excerpt.first > 0) stages.data.pre_study_stages = [];
  cutGraph(draft, excerpt, visitedNode);
  keep(loadFactors.data.load_factors, isKept);
  keep(sourceFactors.data.non_controllable_factors, isKept);
  keep(correlation.data.schedule, isKept);
  keep(draft.classic?.exchangeFactors.data.exchange_factors ?? [], isKept);
  if (draft.current) cutParameters(draft.current, excerpt);
  cutTables(draft, excerpt);
  cutConstraints(draft);
}

/** In place. */
function keep<T>(items: T[], isKept: (item: T) => boolean): void {
  const kept = items.filter(isKept);
  items.length = kept.length;
  Object.assign(items, kept);
}

function cutGraph(draft: Draft, excerpt: Excerpt, visitedNode: number | undefined): void {
  const graph = draft.inputs.stages.data.policy_graph;
  const nodes = draft.current?.stages.data.policy_graph.nodes ?? [];
  const ids = nodes.length > 0 ? reachableNodes(draft, excerpt, visitedNode) : excerpt.stageIds;
  keep(nodes, ({ id }) => ids.has(id));
  const last = excerpt.stages[excerpt.stages.length - 1];
  const opensCycle = graph.type === 'cyclic' && !excerpt.endsAsWhole;
  const leaving = nodes.length === 0 && !excerpt.endsAsWhole && graph.transitions.find((t) => t.source_id === last.id);
  keep(graph.transitions, (step) => step !== leaving && ids.has(step.source_id) && ids.has(step.target_id));
  if (leaving) keepLastRate(draft, excerpt, leaving);
  if (!opensCycle) return;
  graph.type = 'finite_horizon';
  graph.max_horizon_length = graph.discount_threshold = graph.cycle_convergence_tolerance = undefined;
  draft.notes.push('the new study does not cycle');
}

type Rates = { annual_discount_rate_override?: number; annual_discount_rate?: number };

/** The step that leaves the last stage is gone, but its rate discounts the boundary. */
function keepLastRate({ inputs, current }: Draft, { stages }: Excerpt, leaving: Rates): void {
  const rateOf = (step?: Rates): number | undefined =>
    step?.annual_discount_rate_override ?? step?.annual_discount_rate;
  const rate = rateOf(leaving);
  if (rate === undefined) return;
  const last = current?.stages.data.stages.find(({ id }) => id === stages[stages.length - 1].id);
  if (last) {
    last.annual_discount_rate_override ??= rate;
    return;
  }
  // In the 0.5 format the last stage has the graph's rate, so every other must state its own.
  const graph = inputs.stages.data.policy_graph;
  graph.transitions = stages.slice(1).map(({ id: target_id }, t) => {
    const own = rateOf(graph.transitions.find((step) => step.target_id === target_id));
    const step = { source_id: stages[t].id, target_id, probability: 1 };
    return { ...step, annual_discount_rate_override: own ?? graph.annual_discount_rate };
  });
  graph.annual_discount_rate = rate;
}

/** The ids of the new root and of what follows it. */
function reachableNodes(draft: Draft, { whole, first, end, stages }: Excerpt, visitedNode?: number): Set<number> {
  const { nodes } = whole.system;
  const candidates = nodes.filter(({ stage }) => stage === first);
  const root = candidates.length === 1 ? candidates[0] : candidates.find(({ id }) => id === visitedNode);
  const has = `stage ${stages[0].id} has ${candidates.length} nodes`;
  if (!root) {
    throw refusal(`${has}, and a study starts from one`, [
      'with --state-from a simulation of this case, it starts from the node that the scenario met',
    ]);
  }
  if (candidates.length > 1) draft.notes.push(`${has}: the new study starts from node ${root.id}, as the scenario did`);
  const reached = new Set([root]);
  for (const { stage, children } of reached) {
    if (stage + 1 < end) for (const { node } of children) reached.add(nodes[node]);
  }
  return new Set([...reached].map(({ id }) => id));
}

/** Parameters name a stage by its position. */
function cutParameters({ parameters }: CurrentInputs, { first, end }: Excerpt): void {
  const cut = (items: number[][]): number[][] =>
    items.filter(([stage]) => first <= stage && stage < end).map(([stage, ...rest]) => [stage - first, ...rest]);
  for (const parameter of parameters.data.scalar_parameters) {
    if (parameter.kind === 'per_stage' && parameter.values) parameter.values = cut(parameter.values);
    if (parameter.block_values) parameter.block_values = cut(parameter.block_values);
  }
}

function cutTables(draft: Draft, { whole, first, stageIds }: Excerpt): void {
  for (const table of draft.tables.filter(({ declaration }) => 'stage_id' in declaration.key)) {
    const rows = draft.rowsOf(table);
    const kept = rows.filter(({ stage_id: id }) => id === undefined || stageIds.has(id) || (id < 0 && first === 0));
    if (kept.length < rows.length) draft.replaceRows(table, kept);
  }
  // A source with no statistics at all is wholly available, and one that lacks only some stages is not there.
  const { sourceStats } = draft.inputs;
  const rows = draft.rowsOf(sourceStats);
  const left = new Set(rows.map(({ ncs_id }) => ncs_id));
  const lost = new Set(whole.scenarios.sourceStats.map(({ source }) => whole.system.sources[source].id));
  const zeros = [...lost].flatMap((ncs_id) =>
    left.has(ncs_id) ? [] : [...stageIds].map((stage_id) => ({ ncs_id, stage_id, mean: 0, std: 0 })),
  );
  if (zeros.length > 0) draft.replaceRows(sourceStats, [...rows, ...zeros]);
}

/** A constraint that held only in stages that are dropped goes with them. */
function cutConstraints(draft: Draft): void {
  const { constraints, constraintBounds } = draft.inputs;
  const [had, has] = [[...constraintBounds], draft.rowsOf(constraintBounds)].map(
    (rows) => new Set(rows.map((row) => row.constraint_id)),
  );
  keep<{ id: number }>(constraints.data.constraints, ({ id }) => has.has(id) || !had.has(id));
}
