import { expect, test } from 'vitest';
import { readNumberColumns } from '../../src/parquet/columns.js';
import { encodeParquet } from '../../src/parquet/write.js';

test('chosen columns of a file with any one byte damaged are read or refused, and the next file is unharmed', async () => {
  const values = Float64Array.from({ length: 40 }, (_, row) => row % 5);
  const sound = encodeParquet([{ name: 'x', type: 'f64', values }], 'none');
  const refusals = new Set();
  for (let position = 0; position < sound.length; position++) {
    const damaged = sound.with(position, sound[position] ^ 0x41);
    await readNumberColumns(damaged, ['x']).catch((error) => refusals.add(error.message));
    expect((await readNumberColumns(sound, ['x'])).x).toEqual(values);
  }
  expect(refusals).toContain('its data do not match its footer');
});
