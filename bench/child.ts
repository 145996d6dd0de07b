/** Work done in a process of its own, so that its CPU time, garbage and memory are not mixed with the caller's. */
import { type ChildProcess, fork } from 'node:child_process';

export class Child<Request extends object, Reply> {
  private readonly process: ChildProcess;

  /** `program` must call `serve`. */
  constructor(private readonly program: URL) {
    this.process = fork(program, { serialization: 'advanced', execArgv: [] });
  }

  /** One request at a time. */
  ask(request: Request): Promise<Reply> {
    return new Promise((resolve, reject) => {
      const fail = (): void => reject(new Error(`${this.program.pathname} ended without replying`));
      this.process.once('exit', fail).once('message', (reply) => {
        this.process.off('exit', fail);
        resolve(reply as Reply);
      });
      this.process.send(request);
    });
  }

  close(): void {
    if (this.process.connected) this.process.disconnect();
  }
}

/** Answers the parent's requests until it lets go. An error is printed, and ends the process. */
export function serve<Request, Reply>(answer: (request: Request) => Reply | Promise<Reply>): void {
  process.on('message', async (request) => process.send?.(await answer(request as Request)));
  process.on('disconnect', () => process.exit());
}
