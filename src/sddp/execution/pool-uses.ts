/** What the solves of a backward pass teach: which cuts were binding, and where the next iteration should start. */
import { commonUse, including, type LazyUse, type WarmStart, withColumnsOf } from '../../solver/warm-start.js';
import { addCounts, Counter, type Counts, entriesOf } from './counts.js';
import type { Iteration } from './iteration.js';

/** What the tasks at one pool's nodes used, in one step of the pass. */
interface PoolUse<C = Counts> {
  pool: number;
  step: number;
  /** The basis that the earliest of them started from, if any had one. */
  start: { order: Order; basis: WarmStart } | null;
  tasks: number;
  rows: C;
  columns: C;
  binding: C;
}

/** A task's forward pass, and then its place among those of its rank. */
type Order = [forwardPass: number, index: number];

export class PoolUses {
  private readonly uses = new Map<string, PoolUse<Counter>>();

  /** Tasks may be noted in any order. `binding` has cuts' numbers, as in `StageBasis.cuts`. */
  note(pool: number, step: number, order: Order, basis: WarmStart | null, used: LazyUse, binding?: Int32Array): void {
    let use = this.uses.get(keyOf({ step, pool }));
    if (!use) {
      use = { pool, step, start: null, tasks: 0, rows: new Counter(), columns: new Counter(), binding: new Counter() };
      this.uses.set(keyOf(use), use);
    }
    use.start = earlier(use.start, basis && { order, basis });
    use.tasks++;
    use.rows.add(used.rows);
    use.columns.add(used.columns);
    if (binding) use.binding.add(binding);
  }

  /** Sums the uses of all ranks into the policy. Of the steps that met a pool, the first gives it its basis. */
  async apply(iteration: Iteration): Promise<void> {
    const { policy, team, number } = iteration;
    const own = [...this.uses.values()].map(
      (use): PoolUse => ({
        ...use,
        rows: use.rows.counts(),
        columns: use.columns.counts(),
        binding: use.binding.counts(),
      }),
    );
    const all = (await team.allReduce(own, addUses)).sort((a, b) => b.step - a.step || a.pool - b.pool);
    const bases = policy.pools.map((pool) => pool.basis);
    for (const { pool, start, tasks, rows, columns, binding } of all) {
      if (binding.items.length > 0) iteration.apply({ kind: 'binding', pool, iteration: number, solves: binding });
      if (!start) continue;
      const common = commonUse({ rows: entriesOf(rows), columns: entriesOf(columns) }, tasks);
      bases[pool] = { ...withColumnsOf(including(start.basis, common), policy.pools[pool].basis), iteration: number };
    }
    iteration.apply({ kind: 'bases', bases });
  }
}

function keyOf({ step, pool }: Pick<PoolUse, 'step' | 'pool'>): string {
  return `${step} ${pool}`;
}

function earlier(a: PoolUse['start'], b: PoolUse['start']): PoolUse['start'] {
  if (!a || !b) return a ?? b;
  return (a.order[0] - b.order[0] || a.order[1] - b.order[1]) < 0 ? a : b;
}

function addUses(some: PoolUse[], others: PoolUse[]): PoolUse[] {
  const sums = new Map(some.map((use) => [keyOf(use), use]));
  for (const use of others) {
    const known = sums.get(keyOf(use));
    sums.set(keyOf(use), known ? addUse(known, use) : use);
  }
  return [...sums.values()];
}

function addUse(a: PoolUse, b: PoolUse): PoolUse {
  return {
    ...a,
    start: earlier(a.start, b.start),
    tasks: a.tasks + b.tasks,
    rows: addCounts(a.rows, b.rows),
    columns: addCounts(a.columns, b.columns),
    binding: addCounts(a.binding, b.binding),
  };
}
