// What a `WorkerPool` and its workers say to each other.
import type { StopSignal } from '../progress.js';

/** What a task has beside its input. */
export interface TaskChannel {
  /** Throws once the result is no longer wanted. */
  signal: StopSignal;
  /** Sends plain data to the caller's `onEvent`. */
  emit(event: unknown): void;
}

/** The tasks that one kind of worker serves, by name. Inputs and results are plain data. */
export type TaskRegistry = Record<string, (input: never, channel: TaskChannel) => unknown>;

export interface TaskRequest {
  id: number;
  name: string;
  input: unknown;
  /** Shared memory that becomes 1 when the task is aborted. A solve does not yield, so it could not hear a message. */
  aborted: Int32Array;
}

export type TaskReply = { id: number } & ({ event: unknown } | { result: unknown } | { error: unknown });
