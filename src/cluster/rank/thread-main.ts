/** A solver thread of a rank. It decodes its tasks itself, to spare the main thread. */
import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import { TaskRunner } from '../../sddp/execution/task-runner.js';
import type { Task } from '../../sddp/execution/tasks.js';
import type { CompiledStage } from '../../sddp/subproblem/compiled-stage.js';
import { decode, decodeStudy } from '../codec.js';
import { toFailure } from '../failure.js';
import type { Outcome } from '../messages.js';
import { REPORT_EVERY_MS } from '../pacing.js';
import { StageExchange } from './stage-exchange.js';
import { claim, type Delivery, type ThreadData, type ThreadMessage, type Ticket } from './thread-messages.js';

const port = parentPort as MessagePort;
const { thread, claims, stageBoard } = workerData as ThreadData;
const exchange = stageBoard && new StageExchange<CompiledStage>(stageBoard);
const runner = await TaskRunner.create({
  thread,
  loadEncoder: async (study) => (await import('../../output/simulation-encoder.js')).createTableEncoder(study),
  shareStages: exchange?.share.bind(exchange),
});

const deliveries: Delivery[] = [];
let isWorking = false;
let unreported: Outcome[] = [];
let unreportedMs = 0;
let communicationMs = 0;

port.on('message', (delivery: Delivery) => {
  deliveries.push(delivery);
  if (!isWorking) work();
});
port.postMessage('ready' satisfies ThreadMessage);

async function work(): Promise<void> {
  isWorking = true;
  for (let delivery = nextDelivery(); delivery; delivery = nextDelivery()) {
    communicate(delivery.updates, (updates) => {
      for (const update of updates) {
        runner.apply(update.kind === 'study' ? { ...update, study: decodeStudy(update.study) } : update);
      }
    });
    for (const ticket of delivery.tickets) {
      if (claim(claims, ticket)) await run(ticket);
      if (unreportedMs >= REPORT_EVERY_MS) report();
    }
  }
  report();
  isWorking = false;
}

function nextDelivery(): Delivery | undefined {
  return deliveries.shift() ?? receiveMessageOnPort(port)?.message;
}

async function run({ task: encodedTask }: Ticket): Promise<void> {
  const task = communicate(encodedTask, decode) as Task;
  const startMs = performance.now();
  const ending = await runner.run(task).then(
    (result) => ({ result }),
    (error) => ({ failure: toFailure(error) }),
  );
  const busyMs = performance.now() - startMs;
  unreported.push({ busyMs, communicationMs, ...ending });
  unreportedMs += busyMs;
  communicationMs = 0;
}

function report(): void {
  if (unreported.length === 0) return;
  communicate(unreported, (outcomes) => port.postMessage(outcomes satisfies ThreadMessage));
  unreported = [];
  unreportedMs = 0;
}

/** Counts the time of `action` as communication. */
function communicate<In, Out>(input: In, action: (input: In) => Out): Out {
  const startMs = performance.now();
  const output = action(input);
  communicationMs += performance.now() - startMs;
  return output;
}
