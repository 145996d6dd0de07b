/** `cobre version`: what a bug report should say of the program. */

import { zeromqVersion } from '../../cluster/sockets.js';
import { solverVersion } from '../../solver/version.js';
import { COBRE_VERSION, VERSION } from '../../version.js';
import { printOut } from '../terminal.js';

export async function version(): Promise<void> {
  printOut([
    `cobre   v${COBRE_VERSION}`,
    `solver: HiGHS ${solverVersion()}`,
    `comm:   ZeroMQ ${zeromqVersion}`,
    'zstd:   enabled',
    `arch:   ${process.arch}-${process.platform}`,
    `build:  cobre-ts ${VERSION} on Node ${process.versions.node}`,
  ]);
}
