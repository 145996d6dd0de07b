/**
 * A stage whose future cost is approximated from above (Philpott, de Matos and Finardi 2013): the outgoing state is
 * a convex combination of vertices, whose values bound the future cost, plus a distance priced by the steepest slope.
 *
 * Vertices are to this LP what cuts are to the outer one: each becomes a column only when it would lower the cost.
 */

import { EQUALS_ZERO } from '../../model/lp/builder.js';
import { minus, sum, times, ZERO } from '../../model/lp/linear.js';
import type { StageDraft } from '../../model/stage-draft.js';
import { VectorBuffer } from '../../solver/vector-buffer.js';
import { type SolverContext, WorkingLp } from '../../solver/working-lp.js';
import type { Outcome } from '../../stochastic/uncertainty.js';
import type { PoolReplica } from '../execution/replica.js';
import type { VertexValues } from '../execution/updates.js';
import { DOLLARS_PER_CUT_UNIT } from '../policy.js';
import { compileLp } from './compiled-stage.js';
import type { SharedRows } from './pool/shared-rows.js';
import { StageSolver } from './stage-solver.js';

/** The weights of the vertices add up to this rather than 1, which brings their columns to the size of the others. */
const TOTAL_WEIGHT = 1024;
const VERTICES_PER_ROUND = 20;
/** The least that a vertex must save, in cost units for each unit of weight: HiGHS's own dual tolerance. */
const TOLERANCE = 1e-7;
/** Where all values are small in those units, this share of the vertex's own. */
const RELATIVE_TOLERANCE = 1e-9;

const buffer = new VectorBuffer();

export class InnerSolver extends StageSolver {
  protected readonly lp: WorkingLp;
  private readonly vertices: SharedRows;
  /** The row that adds up the weights. The row of each coordinate follows. */
  private readonly weightRow: number;
  /** In $ of this stage: what the cheapest vertex is worth, and what each is worth beyond that. */
  private readonly leastValue: number;
  private readonly extraValues: Float64Array;
  /** The vertices in the LP, with the position of each one's column. */
  private readonly present = new Map<number, number>();

  constructor(
    context: SolverContext,
    draft: StageDraft,
    { support, vertices }: PoolReplica,
    readonly bounds: VertexValues,
  ) {
    const { lp, stage } = draft;
    const toDollars = DOLLARS_PER_CUT_UNIT * stage.discountFactor;
    // The vertices' columns come later, and a row's constant needs no decision, so this one stands in for them.
    const unplacedWeight = lp.decide('weight on no vertex', { upper: ZERO });
    const weightRow = lp.require('weights of the vertices', unplacedWeight, {
      atLeast: TOTAL_WEIGHT,
      atMost: TOTAL_WEIGHT,
    });
    support.coordinates.forEach((coordinate, index) => {
      const outgoing = draft.outgoing[coordinate];
      const above = lp.decide(`state ${coordinate} above the vertices`);
      const below = lp.decide(`state ${coordinate} below the vertices`);
      lp.minimise(
        times(toDollars, sum(times(bounds.lipschitzPlus[index], above), times(bounds.lipschitzMinus[index], below))),
      );
      lp.require(`state ${coordinate}`, minus(above, below, outgoing), EQUALS_ZERO);
    });
    super(context, draft.study, compileLp(draft, unplacedWeight));
    this.lp = new WorkingLp(context, this.program, null);
    this.vertices = vertices;
    this.weightRow = weightRow;
    const least = bounds.values.reduce((lowest, value) => Math.min(lowest, value));
    this.leastValue = toDollars * least;
    this.extraValues = bounds.values.map((value) => toDollars * (value - least));
  }

  solveAfresh(_node: number, state: Float64Array, outcome: Outcome): number {
    this.setInputs(state, outcome);
    this.lp.load(this.inputs, null);
    this.present.clear();
    this.addVertices([this.extraValues.length - 1]);
    return this.upperBound();
  }

  /** Solves for another state or outcome, from the last basis. */
  solveNext(outcome: Outcome, state: Float64Array = this.incoming): number {
    this.setInputs(state, outcome);
    this.lp.update(this.inputs);
    return this.upperBound();
  }

  /** The cost of a feasible solution, since what the duals prove lies on the wrong side of the optimum. */
  private upperBound(): number {
    this.optimise(() => this.addPromisingVertices());
    return this.leastValue + this.lp.solutionCost();
  }

  protected futureCost(): number {
    const { fixedColumnCount, cost } = this.program;
    let total = this.leastValue;
    for (let column = this.firstFutureColumn; column < fixedColumnCount; column++)
      total += cost[column] * this.lp.columns[column];
    for (const [vertex, position] of this.present)
      total += (this.extraValues[vertex] * this.lp.valueAt(position)) / TOTAL_WEIGHT;
    return total;
  }

  private columnCost(vertex: number): number {
    return this.extraValues[vertex] / this.context.costUnit / TOTAL_WEIGHT;
  }

  private addPromisingVertices(): boolean {
    const { duals } = this.lp;
    const all = new Int32Array(this.extraValues.length).map((_, vertex) => vertex);
    const worth = new Float64Array(all.length);
    this.vertices.addProducts(
      all,
      [duals.subarray(this.weightRow + 1, this.weightRow + 1 + this.vertices.width)],
      [worth],
    );
    const savings = worth.map(
      (product, vertex) => duals[this.weightRow] + product / TOTAL_WEIGHT - this.columnCost(vertex),
    );
    for (const vertex of this.present.keys()) savings[vertex] = 0;
    const wholeValue = (vertex: number): number =>
      (Math.abs(this.leastValue) + this.extraValues[vertex]) / this.context.costUnit / TOTAL_WEIGHT;
    const promising = all
      .filter((vertex) => savings[vertex] > Math.min(TOLERANCE, RELATIVE_TOLERANCE * wholeValue(vertex)))
      .sort((a, b) => savings[b] - savings[a] || a - b);
    if (promising.length > 0) this.addVertices(Array.from(promising.subarray(0, VERTICES_PER_ROUND)));
    return promising.length > 0;
  }

  private addVertices(vertices: number[]): void {
    buffer.clear();
    for (const vertex of vertices) {
      buffer.add(this.weightRow, 1);
      this.vertices.row(vertex).forEach((value, index) => {
        if (value !== 0) buffer.add(this.weightRow + 1 + index, value / TOTAL_WEIGHT);
      });
      // The upper bound is implied, but lets the dual simplex method take the column in with no first phase.
      buffer.close(0, TOTAL_WEIGHT);
    }
    const first = this.lp.addOwnColumns(
      Float64Array.from(vertices, (vertex) => this.columnCost(vertex)),
      buffer,
    );
    for (const [index, vertex] of vertices.entries()) this.present.set(vertex, first + index);
  }
}
