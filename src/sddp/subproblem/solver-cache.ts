/** A thread's solvers, built when first needed. An LP is compiled for a stage, and bound to a node for each solve. */
import { futureCostFloors } from '../../model/future-floor.js';
import { isLeaf } from '../../model/graph.js';
import { singlePass } from '../../model/horizon.js';
import { draftStage, hasLinearizedHead } from '../../model/stage.js';
import type { StageDraft } from '../../model/stage-draft.js';
import { planTables, StageTables, type TablePlans } from '../../model/stage-tables.js';
import type { SolverContext } from '../../solver/working-lp.js';
import type { Replica } from '../execution/replica.js';
import type { CompiledStage, OuterLp, ShareStages, StageSource } from './compiled-stage.js';
import { InnerSolver } from './inner-solver.js';
import { compileOuter, OuterSolver, openingThetaCount } from './outer-solver.js';
import type { StageSolver } from './stage-solver.js';

export interface SimulatedStage {
  solver: StageSolver;
  /** Null if the tables are not exported. */
  tables: StageTables | null;
  /** False if the LP depends on the state, through a linearized head. */
  isReusable: boolean;
}

export class SolverCache {
  private readonly floors: number[];
  private readonly source: StageSource;
  /** By stage. */
  private readonly compiled: CompiledStage[] = [];
  /** Both by `keyOf`. */
  private readonly outers = new Map<string, OuterSolver>();
  private readonly simulated = new Map<string, SimulatedStage>();
  /** An evaluation goes through the nodes in turn, each with new vertices, so only the latest is worth keeping. */
  private latestInner: InnerSolver | undefined;

  constructor(
    private readonly context: SolverContext,
    private readonly replica: Replica,
    share: ShareStages = (_, build) => build,
  ) {
    this.source = share(replica.study.system.stages.length, (stage) => this.compileStage(stage));
    this.floors = futureCostFloors(replica.study.system, replica.study.terminalFloor);
  }

  outer(node: number): OuterSolver {
    const key = this.keyOf(node, false);
    const solver = this.outers.get(key) ?? new OuterSolver(this.context, this.outerLp(node), node, this.replica);
    this.outers.set(key, solver);
    return solver;
  }

  /** A leaf has no vertices: its cuts, if any, are its true future cost. */
  inner(node: number): InnerSolver | OuterSolver {
    if (isLeaf(this.replica.study.system, node)) return this.outer(node);
    if (this.latestInner?.bounds !== this.replica.pools[node].vertexValues) {
      this.latestInner = this.withVertices(this.draft(node), node);
    }
    return this.latestInner;
  }

  /** The node as the simulation solves it from `state`. The policy no longer changes by then. */
  forSimulation(node: number, state: Float64Array): SimulatedStage {
    const { study } = this.replica;
    const { stage } = study.system.nodes[node];
    const isInner = study.config.simulation.policy_type === 'inner' && !isLeaf(study.system, node);
    const key = this.keyOf(node, isInner);
    const known = this.simulated.get(key);
    if (known?.isReusable) return known;
    const isReusable = !hasLinearizedHead(study, stage);
    const shared = isReusable && !this.hasOwnLp(node, isInner) ? this.compiledStage(stage) : null;
    let plans = shared?.tables ?? null;
    let solver: StageSolver;
    if (shared && (plans || !study.config.exports.simulation)) solver = this.outer(node);
    else {
      const draft = draftStage(study, stage, { headStorageHm3: state });
      const ofTraining = isReusable ? this.outers.get(key) : undefined;
      solver = isInner ? this.withVertices(draft, node) : (ofTraining ?? this.withCuts(draft, node));
      plans = this.tablePlans(draft);
    }
    this.outers.delete(this.keyOf(node, false));
    const simulated = { solver, tables: plans && new StageTables(plans, study.system, stage), isReusable };
    this.simulated.set(key, simulated);
    return simulated;
  }

  /** The nodes of a stage share an LP, unless it has columns for a node's own branches or vertices. */
  private hasOwnLp(node: number, isInner: boolean): boolean {
    return isInner || openingThetaCount(this.replica.study, node) > 0;
  }

  private keyOf(node: number, isInner: boolean): string {
    return this.hasOwnLp(node, isInner) ? `node ${node}` : `stage ${this.replica.study.system.nodes[node].stage}`;
  }

  private outerLp(node: number): OuterLp {
    if (this.hasOwnLp(node, false)) return this.withThetas(this.draft(node), node);
    return this.compiledStage(this.replica.study.system.nodes[node].stage).lp;
  }

  private compiledStage(stage: number): CompiledStage {
    this.compiled[stage] ??= this.source(stage);
    return this.compiled[stage];
  }

  /** The tables are planned with the LP, since they would otherwise need a second draft. */
  private compileStage(stage: number): CompiledStage {
    const { study } = this.replica;
    const { enabled, policy_type } = study.config.simulation;
    const draft = draftStage(study, stage);
    const lp = this.withThetas(draft, null);
    return {
      lp,
      tables: enabled && policy_type !== 'inner' && !hasLinearizedHead(study, stage) ? this.tablePlans(draft) : null,
    };
  }

  private tablePlans(draft: StageDraft): TablePlans | null {
    const { config, system } = this.replica.study;
    return config.exports.simulation ? planTables(draft, singlePass(system)[draft.index].discount) : null;
  }

  private draft(node: number): StageDraft {
    const { study } = this.replica;
    return draftStage(study, study.system.nodes[node].stage);
  }

  /** `node` is null for the LP that the nodes of a stage share. */
  private withThetas(draft: StageDraft, node: number | null): OuterLp {
    return compileOuter(draft, node, this.floors[draft.index], this.context.costUnit);
  }

  private withCuts(draft: StageDraft, node: number): OuterSolver {
    return new OuterSolver(this.context, this.withThetas(draft, node), node, this.replica);
  }

  private withVertices(draft: StageDraft, node: number): InnerSolver {
    const pool = this.replica.pools[node];
    if (!pool.vertexValues) throw new Error(`node ${node} has no inner approximation`);
    return new InnerSolver(this.context, draft, pool, pool.vertexValues);
  }
}
