/**
 * One HiGHS instance that holds one LP.
 *
 * It calls HiGHS's C functions directly. The package's `Model` checks, copies and allocates at every call, which
 * for LPs this small costs about as much as solving them. Those functions are why the package's version is pinned.
 */
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import loadHighs, { type InitOptions, type Highs as Runtime } from 'highs';

export type Options = Readonly<Record<string, boolean | number | string>>;

/** Rows, or columns, in compressed form. The arrays may be longer than `count` needs. */
export interface Vectors {
  count: number;
  starts: Int32Array;
  indices: Int32Array;
  weights: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
}

export interface Basis {
  columnStatus: Uint8Array;
  rowStatus: Uint8Array;
}

export type SolveStatus =
  'optimal' | 'infeasible' | 'unbounded' | 'stopped at its iteration limit' | 'not solved' | 'too inexact';

const STATUS_OF_CODE: Record<number, SolveStatus> = {
  7: 'optimal',
  8: 'infeasible',
  // "Unbounded or infeasible", and a stage LP has a floor on every cost.
  9: 'infeasible',
  10: 'unbounded',
  14: 'stopped at its iteration limit',
};
const ERROR = -1;
const ROW_WISE = 2;
const MINIMISE = 1;

type CFunctions = Record<`_${string}`, (...values: number[]) => number>;

let compiled: Promise<WebAssembly.Module> | undefined;

/** A runtime of its own: a C++ exception aborts the whole of one, so each solver must be replaceable alone. */
export async function loadRuntime(): Promise<{ runtime: Runtime; memory: WebAssembly.Memory }> {
  compiled ??= readFile(createRequire(import.meta.url).resolve('highs/runtime')).then((bytes) =>
    WebAssembly.compile(bytes),
  );
  const module = await compiled;
  let memory: WebAssembly.Memory | undefined;
  const options = {
    print: (): void => {},
    printErr: (): void => {},
    instantiateWasm(imports: WebAssembly.Imports, receive: (instance: WebAssembly.Instance) => void): void {
      const instance = new WebAssembly.Instance(module, imports);
      memory = Object.values(instance.exports).find((item) => item instanceof WebAssembly.Memory);
      receive(instance);
    },
  };
  const runtime = await (loadHighs as unknown as (options: InitOptions) => Promise<Runtime>)(options);
  if (!memory) throw new Error('the highs package exports no memory');
  return { runtime, memory };
}

export class Highs {
  private readonly c: CFunctions;
  private readonly handle: number;
  private readonly strings = new Map<string, number>();
  private scratch = { address: 0, size: 0, used: 0 };
  private columnCount = 0;
  private rowCount = 0;

  private constructor(
    runtime: Runtime,
    private readonly memory: WebAssembly.Memory,
  ) {
    this.c = runtime as unknown as CFunctions;
    this.handle = this.c._Highs_create();
    this.setOptions({ output_flag: false });
  }

  static async create(): Promise<Highs> {
    const { runtime, memory } = await loadRuntime();
    return new Highs(runtime, memory);
  }

  setOptions(options: Options): void {
    for (const [name, value] of Object.entries(options)) {
      const isInt = typeof value === 'number' && (value | 0) === value;
      const type = { boolean: 'Bool', string: 'String' }[typeof value as string] ?? (isInt ? 'Int' : 'Double');
      const argument = typeof value === 'string' ? this.text(value) : Number(value);
      check(this.c[`_Highs_set${type}OptionValue`](this.handle, this.text(name), argument), `option ${name}`);
    }
  }

  /** Replaces the LP, and forgets all of the previous one. */
  load(cost: Float64Array, lower: Float64Array, upper: Float64Array, rows: Vectors): void {
    const entries = rows.starts[rows.count];
    this.reserve(3 * cost.length + 3 * rows.count + 2 * entries);
    this.columnCount = cost.length;
    this.rowCount = rows.count;
    const sizes = [cost.length, rows.count, entries, ROW_WISE, MINIMISE, 0];
    const columns = [cost, lower, upper].map((values) => this.doubles(values, cost.length));
    check(
      this.c._Highs_passLp(this.handle, ...sizes, ...columns, ...this.bounds(rows), ...this.matrix(rows)),
      'the LP',
    );
  }

  addRows(rows: Vectors): void {
    const entries = rows.starts[rows.count];
    this.reserve(3 * rows.count + 2 * entries);
    this.rowCount += rows.count;
    check(
      this.c._Highs_addRows(this.handle, rows.count, ...this.bounds(rows), entries, ...this.matrix(rows)),
      'new rows',
    );
  }

  /** The basis survives if all those rows are slack. */
  deleteRows(positions: ReadonlySet<number>): void {
    this.reserve(positions.size);
    const ascending = this.integers(Int32Array.from(positions).sort(), positions.size);
    this.rowCount -= positions.size;
    check(this.c._Highs_deleteRowsBySet(this.handle, positions.size, ascending), 'to delete rows');
  }

  addColumns(cost: Float64Array, columns: Vectors): void {
    const { count, starts } = columns;
    this.reserve(4 * count + 2 * starts[count]);
    this.columnCount += count;
    const values = [this.doubles(cost, count), ...this.bounds(columns), starts[count], ...this.matrix(columns)];
    check(this.c._Highs_addCols(this.handle, count, ...values), 'new columns');
  }

  setRowBounds(rows: Vectors): void {
    if (rows.count === 0) return;
    this.reserve(2 * rows.count);
    check(this.c._Highs_changeRowsBoundsByRange(this.handle, 0, rows.count - 1, ...this.bounds(rows)), 'row bounds');
  }

  setColumnBounds(column: number, lower: number, upper: number): void {
    check(this.c._Highs_changeColBounds(this.handle, column, lower, upper), 'column bounds');
  }

  /** False if HiGHS refuses the basis. */
  setBasis(columnStatus: Uint8Array, rowStatus: Uint8Array): boolean {
    this.reserve(this.columnCount + this.rowCount);
    const columns = this.integers(columnStatus, this.columnCount);
    return this.c._Highs_setBasis(this.handle, columns, this.integers(rowStatus, this.rowCount)) !== ERROR;
  }

  basis(): Basis {
    this.reserve(this.columnCount + this.rowCount);
    const columns = this.take(4 * this.columnCount);
    const rows = this.take(4 * this.rowCount);
    check(this.c._Highs_getBasis(this.handle, columns, rows), 'a request for the basis');
    return {
      columnStatus: new Uint8Array(new Int32Array(this.memory.buffer, columns, this.columnCount)),
      rowStatus: new Uint8Array(new Int32Array(this.memory.buffer, rows, this.rowCount)),
    };
  }

  /** The next run factorises the basis anew. */
  forgetFactors(): void {
    const { columnStatus, rowStatus } = this.basis();
    this.setBasis(columnStatus, rowStatus);
  }

  forgetBasis(): void {
    check(this.c._Highs_clearSolver(this.handle), 'to forget the basis');
  }

  run(): SolveStatus {
    if (this.c._Highs_run(this.handle) === ERROR) return 'not solved';
    return STATUS_OF_CODE[this.c._Highs_getModelStatus(this.handle)] ?? 'not solved';
  }

  /** Of the last run. */
  pivots(): number {
    this.reserve(1);
    const result = this.take(4);
    const status = this.c._Highs_getIntInfoValue(this.handle, this.text('simplex_iteration_count'), result);
    return status === 0 ? Math.max(0, new Int32Array(this.memory.buffer, result, 1)[0]) : 0;
  }

  objective(): number {
    return this.c._Highs_getObjectiveValue(this.handle);
  }

  /** Views of HiGHS's memory, good until the next call. */
  solution(): { columns: Float64Array; duals: Float64Array } {
    this.reserve(this.columnCount + this.rowCount);
    const columns = this.take(8 * this.columnCount);
    const duals = this.take(8 * this.rowCount);
    check(this.c._Highs_getSolution(this.handle, columns, 0, 0, duals), 'a request for the solution');
    return {
      columns: new Float64Array(this.memory.buffer, columns, this.columnCount),
      duals: new Float64Array(this.memory.buffer, duals, this.rowCount),
    };
  }

  /** Makes room in HiGHS's memory for one call's arrays. */
  private reserve(numbers: number): void {
    const size = 8 * numbers + 128;
    if (size > this.scratch.size) {
      this.c._free(this.scratch.address);
      this.scratch = { address: this.allocate(2 * size), size: 2 * size, used: 0 };
    }
    this.scratch.used = 0;
  }

  private allocate(bytes: number): number {
    const address = this.c._malloc(bytes);
    if (address === 0) throw new WebAssembly.RuntimeError('HiGHS is out of memory');
    return address;
  }

  private take(bytes: number): number {
    const address = this.scratch.address + this.scratch.used;
    this.scratch.used += (bytes + 7) & ~7;
    return address;
  }

  private doubles(values: Float64Array, count: number): number {
    const address = this.take(8 * count);
    new Float64Array(this.memory.buffer, address, count).set(values.subarray(0, count));
    return address;
  }

  private integers(values: Int32Array | Uint8Array, count: number): number {
    const address = this.take(4 * count);
    new Int32Array(this.memory.buffer, address, count).set(values.subarray(0, count));
    return address;
  }

  private bounds({ lower, upper, count }: Vectors): number[] {
    return [this.doubles(lower, count), this.doubles(upper, count)];
  }

  private matrix({ starts, indices, weights, count }: Vectors): number[] {
    return [this.integers(starts, count), this.integers(indices, starts[count]), this.doubles(weights, starts[count])];
  }

  /** A C string that lasts as long as the instance. */
  private text(value: string): number {
    let address = this.strings.get(value);
    if (address === undefined) {
      const bytes = Buffer.from(`${value}\0`);
      address = this.allocate(bytes.length);
      new Uint8Array(this.memory.buffer).set(bytes, address);
      this.strings.set(value, address);
    }
    return address;
  }
}

/** HiGHS would not take what it was given, as with a number beyond its range. */
export class RefusedByHighs extends Error {}

function check(status: number, what: string): void {
  if (status === ERROR) throw new RefusedByHighs(`HiGHS refused ${what}`);
}
