/** `vertices/stage_NNN.bin` */
import type { StageVertices } from '../sddp/policy.js';
import {
  CheckedBuffer,
  createBuilder,
  createDoubles,
  finish,
  requireFinite,
  requireShape,
  type StageShape,
} from './flatbuffer.js';
import { StageVertices as StageTable, Vertex } from './generated/vertices.js';

export function encodeVertices(inner: StageVertices, { stage, stateDimension }: StageShape): Uint8Array {
  const { vertices, lipschitzMinus, lipschitzPlus } = inner;
  const builder = createBuilder(vertices.length, (vertices.length + 2) * stateDimension);
  const largest = [...lipschitzMinus, ...lipschitzPlus].reduce((a, b) => Math.max(a, b), 0);
  const tables = vertices.map(({ iteration, forwardPass, state, value }, position) => {
    const components = createDoubles(builder, state);
    return Vertex.createVertex(builder, BigInt(position), iteration, forwardPass, 0, components, value, largest);
  });
  const root = StageTable.createStageVertices(
    builder,
    stage,
    stateDimension,
    StageTable.createVerticesVector(builder, tables),
    largest,
    createDoubles(builder, lipschitzMinus),
    createDoubles(builder, lipschitzPlus),
  );
  return finish(builder, root);
}

export function decodeVertices(bytes: Uint8Array, shape: StageShape): StageVertices {
  const buffer = new CheckedBuffer(bytes);
  const root = StageTable.getRootAsStageVertices(buffer);
  requireShape(root, shape);
  const vector = (accessor: () => Float64Array | null, what: string): Float64Array =>
    buffer.numbers(accessor, shape.stateDimension, what).slice();
  return {
    vertices: Array.from({ length: root.verticesLength() }, (_, position) => {
      const table = root.vertices(position) as Vertex;
      return {
        iteration: table.iteration(),
        forwardPass: table.forwardPassIndex(),
        state: vector(() => table.componentsArray(), `vertex ${position}`),
        value: requireFinite(table.upperBoundValue(), `the value of vertex ${position}`),
      };
    }),
    lipschitzMinus: vector(() => root.lipschitzMinusArray(), 'lipschitz_minus'),
    lipschitzPlus: vector(() => root.lipschitzPlusArray(), 'lipschitz_plus'),
  };
}
