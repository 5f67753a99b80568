import { basename, resolve } from 'node:path';
import { digestOf } from '../../baker/base/digest.js';
import { stampOf } from '../../baker/base/files/file-log.js';
import type { Baked } from '../../baker/pipeline/bake.js';
import type { Call, EventOf, InputOf, ResultOf } from '../protocol/calls.js';
import type { PartialBake } from './observed-bake.js';
import type { Project } from './project.js';
import { TaskQueue } from './task-queue.js';

export type Handlers = {
  [Name in Call]: (
    input: InputOf<Name>,
    signal: AbortSignal,
    emit: (event: EventOf<Name>) => void,
  ) => ResultOf<Name> | Promise<ResultOf<Name>>;
};

/** Answers the page. One thread serves what the hand waits for, and another bakes. All that it keeps is a cache. */
export class Session {
  /** The last bake, with its recipe and the count of `changes` as it began. */
  last: (Baked & { text: string; changes: number }) | undefined;
  private partial: PartialBake | undefined;
  /** Each file that a task has read, with its stamp then; and how often any has changed since. */
  private readonly stamps = new Map<string, string>();
  private changes = 0;
  private readonly quick: TaskQueue;
  private readonly slow: TaskQueue;

  constructor(private readonly project: Project) {
    const note = (stamps: [string, string][]) => {
      for (const [path, stamp] of stamps) if (!this.stamps.has(path)) this.stamps.set(path, stamp);
    };
    [this.quick, this.slow] = [new TaskQueue(project.recipe, note), new TaskQueue(project.recipe, note)];
  }

  readonly handlers: Handlers = {
    status: () => {
      const { recipe, output } = this.project;
      return {
        recipe: resolve(recipe),
        output,
        saved: this.project.read(),
        files: digestOf(process.pid, this.countChanges()),
      };
    },
    template: async (_, signal) => {
      const text = `${JSON.stringify({ model: basename(this.project.model ?? 'model.glb') }, null, 2)}\n`;
      // What is wrong with a model is said when it is viewed.
      return this.quick.run('template', { text }, signal).catch(() => text);
    },
    view: (input, signal, emit) => this.quick.run('view', input, signal, emit as (event: unknown) => void),
    pose: (input, signal) => this.quick.run('pose', input, signal),
    sketch: (input, signal, emit) =>
      this.quick.run('sketch', { ...input, partial: this.partial }, signal, emit as (event: unknown) => void),
    bake: async ({ text }, signal, emit) => (await this.bake(text, signal, emit)).report,
    save: ({ text, base }) => this.project.save(text, base),
    export: async ({ text }, signal) => {
      const { bytes, files } = await this.bake(text, signal);
      this.project.export(bytes, files);
      return { bytes: bytes.length };
    },
  };

  close(): void {
    this.quick.close();
    this.slow.close();
  }

  private countChanges(): number {
    for (const [path, stamp] of this.stamps) {
      this.stamps.set(path, stampOf(path));
      if (this.stamps.get(path) !== stamp) this.changes++;
    }
    return this.changes;
  }

  private async bake(text: string, signal: AbortSignal, emit?: (event: EventOf<'bake'>) => void): Promise<Baked> {
    const changes = this.countChanges();
    if (this.last?.text === text && this.last.changes === changes) return this.last;
    const baked = await this.slow.run('bake', { text }, signal, (event) => {
      const { partial } = event as { partial?: PartialBake };
      // A partial bake that is replaced no longer belongs to the last bake.
      if (partial) [this.partial, this.last] = [partial, this.last && { ...this.last, text: '' }];
      emit?.(partial ? { sketchable: true } : (event as EventOf<'bake'>));
    });
    this.last = { ...baked, text, changes };
    return baked;
  }
}
