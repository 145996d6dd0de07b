/** `basis/stage_NNN.fb` */
import type { StageBasis } from '../sddp/policy.js';
import type { CutLists } from './cuts-file.js';
import { Damage } from './damage.js';
import { CheckedBuffer, createBuilder, finish, requireStage } from './flatbuffer.js';
import { StageBasis as BasisTable } from './generated/basis.js';

const LAST_STATUS = 4;

export function encodeBasis(basis: StageBasis, stage: number): Uint8Array {
  const { columnStatus, rowStatus, lazyRows, cuts } = basis;
  const builder = createBuilder(0, columnStatus.length + rowStatus.length);
  const root = BasisTable.createStageBasis(
    builder,
    stage,
    basis.iteration,
    columnStatus.length,
    rowStatus.length,
    builder.createByteVector(columnStatus),
    builder.createByteVector(rowStatus),
    cuts.length,
    BasisTable.createLazyRowsVector(builder, lazyRows),
    BasisTable.createCutRowsVector(builder, cuts),
  );
  return finish(builder, root);
}

/** Null if the basis has rows for cuts that the stage lacks, as it may once the cuts have been edited. */
export function decodeBasis(bytes: Uint8Array, stage: number, lists: CutLists): StageBasis | null {
  const buffer = new CheckedBuffer(bytes);
  const root = BasisTable.getRootAsStageBasis(buffer);
  requireStage(root, stage);
  const statuses = (accessor: () => Uint8Array | null, length: number, what: string): Uint8Array => {
    const values = Uint8Array.from(buffer.view(accessor) ?? []);
    if (values.length !== length) throw new Damage(`has ${values.length} statuses for ${length} ${what}`);
    if (values.some((status) => status > LAST_STATUS)) throw new Damage(`has an unknown status among its ${what}`);
    return values;
  };
  const basis = {
    iteration: root.iteration(),
    columnStatus: statuses(() => root.columnStatusArray(), root.numColumns(), 'columns'),
    rowStatus: statuses(() => root.rowStatusArray(), root.numRows(), 'rows'),
    lazyRows: Int32Array.from(buffer.view(() => root.lazyRowsArray()) ?? []),
    cuts: Int32Array.from(buffer.view(() => root.cutRowsArray()) ?? []),
  };
  return basis.cuts.every((row) => row < lists.cuts.length && -1 - row < lists.openingCuts.length) ? basis : null;
}
