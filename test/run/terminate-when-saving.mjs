// Preloaded into a coordinator: sends it SIGTERM in the middle of its first save in POLICY_DIRECTORY.
import { interceptWrites } from '../policy/intercept-writes.mjs';

const restore = interceptWrites(process.env.POLICY_DIRECTORY, ({ action }) => {
  if (action !== 'write') return;
  restore();
  process.kill(process.pid, 'SIGTERM');
});
