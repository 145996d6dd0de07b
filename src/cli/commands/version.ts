/** `cobre version`: what a bug report should say of the program. */
import { highsVersion } from '../../solver/highs.js';
import { COBRE_VERSION, VERSION } from '../../version.js';
import { printOut } from '../terminal.js';

export async function version(): Promise<void> {
  printOut([
    `cobre   v${COBRE_VERSION}`,
    `solver: HiGHS ${await highsVersion()}`,
    'comm:   zeromq',
    'zstd:   enabled',
    `arch:   ${process.arch}-${process.platform}`,
    `build:  cobre-ts ${VERSION} on Node ${process.versions.node}`,
  ]);
}
