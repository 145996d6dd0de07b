// Preloaded into a coordinator: kills it in step KILL_AT_STEP of its second save in POLICY_DIRECTORY.
import { interceptWrites } from '../policy/intercept-writes.mjs';

let isSecondSave = false;
let isEnding = false;
let steps = 0;

interceptWrites(process.env.POLICY_DIRECTORY, ({ action, path, doPart }) => {
  // A flush changes nothing that the next process can see.
  if (action === 'sync') return;
  if (isSecondSave && steps++ === Number(process.env.KILL_AT_STEP)) {
    doPart();
    process.kill(process.pid, 'SIGKILL');
  }
  // The step after the metadata's move is the last of a save.
  if (isEnding) isSecondSave = !isSecondSave && steps === 0;
  isEnding = action === 'rename' && path === '.next/metadata.json';
});
