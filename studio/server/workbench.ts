// The model and its cage, kept from one task to the next while the recipe only changes its poses and its timing.

import type { Animation } from '@gltf-transform/core';
import { digestOf } from '../../baker/base/digest.js';
import { FileLog, stampOf } from '../../baker/base/files/file-log.js';
import type { StopSignal } from '../../baker/base/progress.js';
import { isLoop } from '../../baker/model/animation/looping.js';
import { resolveClips } from '../../baker/model/recipe/clips.js';
import { directorOf } from '../../baker/model/recipe/conflicts.js';
import type { Recipe } from '../../baker/model/recipe/schema.js';
import { type WorkingBody, workingBodyOf } from '../../baker/physics/cage/caged.js';
import type { Job } from '../../baker/pipeline/job.js';
import { cageStage } from '../../baker/stages/cage/cage-stage.js';
import { readStage } from '../../baker/stages/read/read-stage.js';
import type { Source } from '../../baker/stages/read/result.js';

export interface StudioContext {
  job: Job;
  log: FileLog;
  signal: StopSignal;
  emit(event: unknown): void;
}

/** All that a recipe's surface depends on, beside files. */
function shapeIdOf({ model, animations, include, exclude, pins, clips = {} }: Recipe): string {
  const special = Object.values(clips).flatMap((clip) => {
    const { method, path, source, subdivide, guide } = clip;
    return directorOf(clip) || path ? [[directorOf(clip), method, !path, source, subdivide, guide?.meshes]] : [];
  });
  return digestOf(model, animations, include, exclude, special, special.length > 0 && pins?.length === 0);
}

/** The same for its cage, pins and material. */
export function bodyIdOf(recipe: Recipe): string {
  const { cage, pins, feet, deform, regions, material, mass, rank } = recipe;
  return digestOf(shapeIdOf(recipe), cage, pins, feet, deform, regions, material, mass, rank);
}

/** Holds one value until its id changes, or a file that it was made from. */
export class FileBackedMemo<T> {
  private kept: { id: string; value: T; log: FileLog } | undefined;

  /** The result's id also stands for those files. */
  async get(id: string, make: () => T | Promise<T>): Promise<{ id: string; value: T }> {
    const usesOf = ({ uses }: FileLog) => [...uses.values()];
    if (this.kept?.id !== id || usesOf(this.kept.log).some(({ path, stamp }) => stampOf(path) !== stamp)) {
      const log = new FileLog();
      this.kept = undefined;
      try {
        this.kept = { id, log, value: await log.during(make) };
      } finally {
        for (const use of usesOf(log)) FileLog.current?.uses.set(use.path, use);
      }
    }
    const contents = usesOf(this.kept.log).map(({ content }) => content);
    return { id: digestOf(id, contents), value: this.kept.value };
  }
}

const sources = new FileBackedMemo<{ source: Source; loops: Map<Animation, boolean> }>();
const bodies = new FileBackedMemo<WorkingBody>();

export async function openSource(job: Job): Promise<{ id: string; source: Source }> {
  const { id, value } = await sources.get(shapeIdOf(job.recipe), async () => ({
    source: await readStage(job),
    loops: new Map(),
  }));
  const { source, loops } = value;
  const isKnownLoop = (animation: Animation) => {
    if (!loops.has(animation)) loops.set(animation, isLoop(source.surface, animation));
    return loops.get(animation) === true;
  };
  return { id, source: { ...source, clips: resolveClips(job.recipe, source.model.document, isKnownLoop, job.warn) } };
}

export async function openBody(job: Job): Promise<{ id: string; source: Source; caged: WorkingBody }> {
  const { id: shapeId, source } = await openSource(job);
  const { id, value } = await bodies.get(shapeId + bodyIdOf(job.recipe), () =>
    workingBodyOf(job, source, cageStage(job, source)),
  );
  return { id, source, caged: value };
}
