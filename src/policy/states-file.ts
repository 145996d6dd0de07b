/** `states/stage_NNN.bin` */
import { CheckedBuffer, createBuilder, createDoubles, finish, requireShape, type StageShape } from './flatbuffer.js';
import { StageStates } from './generated/states.js';

export function encodeStates(states: Float64Array[], { stage, stateDimension }: StageShape): Uint8Array {
  const builder = createBuilder(0, states.length * stateDimension);
  const data = new Float64Array(states.length * stateDimension);
  states.forEach((state, position) => {
    data.set(state, position * stateDimension);
  });
  const vector = createDoubles(builder, data);
  return finish(builder, StageStates.createStageStates(builder, stage, stateDimension, states.length, vector));
}

/** The states are views of `bytes`. */
export function decodeStates(bytes: Uint8Array, shape: StageShape): Float64Array[] {
  const buffer = new CheckedBuffer(bytes);
  const root = StageStates.getRootAsStageStates(buffer);
  requireShape(root, shape);
  const { stateDimension } = shape;
  const data = buffer.numbers(() => root.dataArray(), root.count() * stateDimension, 'its states');
  return Array.from({ length: root.count() }, (_, i) => data.subarray(i * stateDimension, (i + 1) * stateDimension));
}
