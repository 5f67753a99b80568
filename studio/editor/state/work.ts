import { messageOf } from '../../../baker/base/errors.js';
import type { Notices } from '../widgets/notices.js';
import { LostServer } from './api.js';

/** The page's tasks, one for each topic. A new one stops the last, and a failure is shown until the next succeeds. */
export class Work {
  onLost = () => {};
  onChange = () => {};
  private readonly running = new Map<string, AbortController>();

  constructor(private readonly notices: Notices) {}

  isBusy(topic?: string): boolean {
    return topic === undefined ? this.running.size > 0 : this.running.has(topic);
  }

  /** Resolves to whether it ran to its end. */
  async start(topic: string, task: (signal: AbortSignal) => Promise<unknown>): Promise<boolean> {
    const controller = new AbortController();
    this.running.get(topic)?.abort();
    this.running.set(topic, controller);
    this.onChange();
    try {
      await task(controller.signal);
      controller.signal.throwIfAborted();
      this.notices.clear(topic);
      return true;
    } catch (error) {
      if (error instanceof LostServer) this.onLost();
      else if (!controller.signal.aborted) this.notices.show(topic, { text: messageOf(error) });
      return false;
    } finally {
      if (this.running.get(topic) === controller) this.running.delete(topic);
      this.onChange();
    }
  }

  /** With its message, which was about what is no longer wanted. */
  stop(...topics: string[]): void {
    for (const topic of topics) {
      this.running.get(topic)?.abort();
      this.running.delete(topic);
      this.notices.clear(topic);
    }
    this.onChange();
  }
}
