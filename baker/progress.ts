export const STAGES = ['read', 'cage', 'poses', 'basis', 'cubic', 'optimize', 'track', 'write'] as const;
export type Stage = (typeof STAGES)[number];

export interface Progress {
  stage: Stage;
  /** What the stage is working on, such as a clip's name. */
  item?: string;
  /** Of the whole bake, from 0 to 1, roughly. */
  share: number;
}

/** Times the stages of one bake, and reports them as they start. */
export class StageClock {
  readonly seconds: Record<string, number> = {};
  private stage: Stage = 'read';

  constructor(private readonly listener: (progress: Progress) => void = () => {}) {}

  async run<T>(stage: Stage, work: () => T | Promise<T>): Promise<T> {
    this.stage = stage;
    this.listener({ stage, share: STAGES.indexOf(stage) / STAGES.length });
    const start = performance.now();
    const result = await work();
    this.seconds[stage] = (performance.now() - start) / 1000;
    return result;
  }

  /** Maps a list within the current stage, reporting each item by name. */
  each<Item extends { name: string }, T>(items: readonly Item[], work: (item: Item, index: number) => T): T[] {
    const { stage } = this;
    return items.map((item, i) => {
      this.listener({ stage, item: item.name, share: (STAGES.indexOf(stage) + i / items.length) / STAGES.length });
      return work(item, i);
    });
  }
}
