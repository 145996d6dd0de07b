/** Preloaded into every process of a run, it counts the bytes given to ZeroMQ, and leaves the sum in a file. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isMainThread } from 'node:worker_threads';

if (isMainThread) {
  const { Dealer, Push, Router } = await import('zeromq');
  let bytes = 0;
  for (const { prototype } of [Dealer, Push, Router]) {
    const { send } = prototype;
    function countAndSend(this: never, frames: Buffer[]): Promise<void> {
      for (const frame of frames) bytes += frame.length;
      return send.call(this, frames);
    }
    Object.defineProperty(prototype, 'send', { value: countAndSend });
  }
  process.on('exit', () => {
    if (bytes > 0) writeFileSync(join(process.env.BYTE_COUNTS as string, process.title), String(bytes));
  });
}
