export const STAGES = ['read', 'cage', 'direct', 'poses', 'basis', 'cubic', 'optimize', 'track', 'write'] as const;
/**
 * The name of one stage of a bake, from `read` to `write`.
 *
 * @example
 * const stage: Stage = 'optimize';
 * console.log(`${stage} took ${report.stages[stage]} s`);
 */
export type Stage = (typeof STAGES)[number];

/**
 * How far a bake has come.
 *
 * @example
 * const onProgress = ({ stage, share }: Progress) => console.log(stage, `${Math.round(100 * share)}%`);
 * await bake('fox.glb', { onProgress });
 */
export interface Progress {
  stage: Stage;
  /** What the stage is working on, such as a clip's name. */
  item?: string;
  /** Of the whole bake, from 0 to 1, roughly. */
  share: number;
}

export type StopSignal = Pick<AbortSignal, 'throwIfAborted'>;

/** Milliseconds of work after which the event loop gets a turn. */
const YIELD_INTERVAL = 50;

/** Times the stages of one bake, reports them as they start, and stops the bake if it is aborted. */
export class StageClock {
  readonly seconds: Record<string, number> = {};
  private stage: Stage = 'read';
  private lastYield = performance.now();
  /** Reports a share of the item in hand. */
  private within: ((done: number) => void) | undefined;

  constructor(
    private readonly listener: (progress: Progress) => void = () => {},
    private readonly signal?: StopSignal,
  ) {}

  async run<T>(stage: Stage, work: () => T | Promise<T>): Promise<T> {
    await this.yield();
    this.stage = stage;
    this.listener({ stage, share: STAGES.indexOf(stage) / STAGES.length });
    this.seconds[stage] = 0;
    return this.extend(work);
  }

  /** Counts further work as part of the last stage. */
  async extend<T>(work: () => T | Promise<T>): Promise<T> {
    const start = performance.now();
    const result = await work();
    this.seconds[this.stage] += (performance.now() - start) / 1000;
    return result;
  }

  /** Maps a list within the current stage, reporting each item by name. */
  async each<Item extends { name: string }, T>(
    items: readonly Item[],
    work: (item: Item, index: number) => T | Promise<T>,
  ): Promise<T[]> {
    const { stage } = this;
    const results: T[] = [];
    for (const [i, item] of items.entries()) {
      await this.yield();
      this.within = (done) =>
        this.listener({
          stage,
          item: item.name,
          share: (STAGES.indexOf(stage) + (i + done) / items.length) / STAGES.length,
        });
      this.within(0);
      results.push(await work(item, i));
    }
    return results;
  }

  /** Long loops await this, with the share of their item that is `done`. Throws the signal's reason once it is aborted. */
  async yield(done?: number): Promise<void> {
    if (performance.now() - this.lastYield > YIELD_INTERVAL) {
      if (done !== undefined) this.within?.(done);
      await new Promise((resolve) => setImmediate(resolve));
      this.lastYield = performance.now();
    }
    this.signal?.throwIfAborted();
  }
}
