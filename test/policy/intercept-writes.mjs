// Shows a test each step that this process takes in saving a policy, by wrapping Node's file functions.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join, relative } from 'node:path';

/**
 * Calls `onStep({ action, path, doPart })` before each change or flush under `directory`, with `path` relative to it.
 * `doPart()` does some of the step's work, as a crash in its middle would. Returns the function that undoes this.
 */
export function interceptWrites(directory, onStep) {
  const original = { ...fs.promises };
  const step = (action, path, doPart = () => {}) => {
    if (path.startsWith(directory)) onStep({ action, path: relative(directory, path), doPart });
  };
  const removeOneFile = (path) => {
    const [name] = fs.existsSync(path) && fs.statSync(path).isDirectory() ? fs.readdirSync(path) : [];
    if (name) fs.rmSync(join(path, name), { recursive: true });
  };

  for (const action of ['mkdir', 'rename', 'rm']) {
    fs.promises[action] = async (path, ...rest) => {
      step(action, path, action === 'rm' ? () => removeOneFile(path) : undefined);
      return original[action](path, ...rest);
    };
  }
  fs.promises.open = async (path, flags) => {
    if (flags === 'w') step('create', path);
    const file = await original.open(path, flags);
    const { writeFile, sync } = file;
    file.writeFile = async (contents) => {
      step('write', path, () => fs.writeSync(file.fd, contents.slice(0, contents.length >> 1)));
      return writeFile.call(file, contents);
    };
    file.sync = async () => {
      step('sync', path);
      return sync.call(file);
    };
    return file;
  };
  syncBuiltinESMExports();
  return () => {
    for (const name of ['mkdir', 'rename', 'rm', 'open']) fs.promises[name] = original[name];
    syncBuiltinESMExports();
  };
}
