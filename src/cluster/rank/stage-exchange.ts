/** Lets the threads of a rank build each stage's LP once among them, and keep one copy of it. */
import { BroadcastChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { LIMITS } from '../../case/limits.js';
import { inSharedMemory, revived } from './shared-arrays.js';

/** In shared memory. */
export interface StageBoard {
  /** By stage: the number of the study for which a thread last took it on. */
  claims: Int32Array;
  /** One entry: how many stages the threads have posted. */
  posts: Int32Array;
}

export function newStageBoard(): StageBoard {
  const shared = (length: number): Int32Array =>
    new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT * length));
  return { claims: shared(LIMITS.stages), posts: shared(1) };
}

interface Post<T> {
  key: string;
  /** Null if building it threw. */
  built: T | null;
}

export class StageExchange<T> {
  private readonly channel = new BroadcastChannel('cobre stages');
  /** By study and stage. */
  private readonly known = new Map<string, T | null>();
  private studyCount = 0;

  /** Every thread must have its exchange before any asks for a stage. */
  constructor(private readonly board: StageBoard) {
    this.channel.onmessage = ({ data }) => this.keep(data);
    this.channel.unref();
  }

  /**
   * Every thread calls this for the same studies, in the same order. While another thread is building the stage that is
   * asked for, the result builds later ones, and then blocks.
   */
  share(count: number, build: (stage: number) => T): (stage: number) => T {
    const { claims, posts } = this.board;
    const study = ++this.studyCount;
    for (const key of this.known.keys()) if (Number.parseInt(key, 10) < study) this.known.delete(key);
    return (stage) => {
      for (let next = stage; ; next++) {
        const postCount = Atomics.load(posts, 0);
        this.receive();
        const built = this.known.get(keyOf(study, stage));
        if (built !== undefined) return built ?? build(stage);
        if (next >= count) Atomics.wait(posts, 0, postCount);
        else if (Atomics.exchange(claims, next, study) !== study) this.post(keyOf(study, next), () => build(next));
      }
    };
  }

  private post(key: string, build: () => T): void {
    const post: Post<T> = { key, built: null };
    try {
      post.built = inSharedMemory(build());
    } finally {
      // After a failure, each thread that needs the stage meets the error for itself.
      this.known.set(key, post.built);
      this.channel.postMessage(post);
      Atomics.add(this.board.posts, 0, 1);
      Atomics.notify(this.board.posts, 0);
    }
  }

  private receive(): void {
    const port = this.channel as unknown as MessagePort;
    for (let post = receiveMessageOnPort(port); post; post = receiveMessageOnPort(port)) this.keep(post.message);
  }

  private keep({ key, built }: Post<T>): void {
    this.known.set(key, revived(built));
  }
}

function keyOf(study: number, stage: number): string {
  return `${study} ${stage}`;
}
