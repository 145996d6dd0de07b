/** The pace of tasks and results, on which the coordinator and the ranks' threads must agree. */

/** A thread with more tasks queued holds results back until they add up to this, since a message costs about 0.2 ms. */
export const REPORT_EVERY_MS = 2;

/** Work queued behind a thread's running task: enough to cover held results and a round trip. */
export const AHEAD_MS = 5;

export const MAX_TASKS_PER_THREAD = 32;
