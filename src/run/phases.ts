/** The order of a run: load, check, and only then write; train, then simulate. */
import { writeFphaPlanes } from '../output/hydro-models.js';
import { checkOutputPaths } from '../output/simulation-output.js';
import { algorithmNotices } from '../sddp/notices.js';
import { publishPolicy } from '../sddp/publish.js';
import type { Cluster } from './cluster.js';
import type { RunContext, RunSetting } from './context.js';
import { describeFits } from './describe-fits.js';
import { withSavedLp } from './failed-lp.js';
import { destinationsOf } from './locations.js';
import { PolicySaver } from './policy-saver.js';
import { type PreparedCase, prepareCase } from './prepare.js';
import { runSimulation } from './simulation-phase.js';
import { startingPolicy } from './starting-policy.js';
import { runTraining } from './training-phase.js';

/** The output directory is locked already. Throws the signal's reason, after saving, if the run is aborted. */
export async function runPhases(setting: RunSetting, resume: boolean, starting: Promise<Cluster>): Promise<void> {
  const { roots, locks, signal, emit } = setting;
  const prepared = await prepareCase(roots.caseDirectory);
  const { study } = prepared;
  for (const finding of prepared.findings) emit({ type: 'finding', finding });

  const destinations = destinationsOf(study.config, roots);
  if (!destinations.policy && !destinations.simulation) {
    emit({ type: 'notice', message: 'nothing to do: the case neither trains a policy nor simulates any scenario' });
    return;
  }
  checkOutputPaths(roots.outputDirectory, study.config);
  for (const directory of [destinations.policy, destinations.simulation]) if (directory) await locks.acquire(directory);
  for (const message of [...describeFits(prepared), ...algorithmNotices(study)]) emit({ type: 'notice', message });

  const start = await startingPolicy(study, resume, setting);
  const cluster = await starting.catch((error) => {
    signal?.throwIfAborted();
    throw error;
  });
  signal?.throwIfAborted();
  const context: RunContext = { ...setting, study, policy: start.policy, cluster };
  publishPolicy(cluster, study, start.policy);
  await exportModels(roots.outputDirectory, prepared);

  const saver = destinations.policy ? new PolicySaver(context, destinations.policy, start.resumed) : null;
  await withSavedLp(setting, async () => {
    if (saver) await runTraining(context, { saver, mode: start.mode, provenance: prepared.stochastic.provenance });
    if (destinations.simulation) await runSimulation(context, destinations.simulation, saver);
  });
}

async function exportModels(outputDirectory: string, prepared: PreparedCase): Promise<void> {
  const { config, system, uncertainty } = prepared.study;
  writeFphaPlanes(outputDirectory, system, prepared.fits, config.exports.compression);
  if (!config.exports.stochastic) return;
  const { writeStochasticExport } = await import('../output/stochastic-export.js');
  await writeStochasticExport(outputDirectory, prepared.case, uncertainty, prepared.stochastic);
}
