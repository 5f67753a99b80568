// A bake that hands out, as soon as it has them, the results from which a clip can be sketched.

import { digestOf } from '../../baker/base/digest.js';
import type { ReducedEquation } from '../../baker/physics/reduced/reduced-body.js';
import { type Baked, bakeJob } from '../../baker/pipeline/bake.js';
import type { Job } from '../../baker/pipeline/job.js';
import type { Reduced } from '../../baker/stages/basis/result.js';
import type { Posed } from '../../baker/stages/poses/result.js';
import type { MotionView } from '../protocol/calls.js';
import { motionOf } from './motion.js';
import { bodyIdOf, type StudioContext } from './workbench.js';

/** Plain data. Poses and directed clips are under a digest of their recipes. */
export interface PartialBake {
  bodyId: string;
  /** The files that were read, each with its stamp. */
  stamps: [string, string][];
  directed: Map<string, MotionView>;
  model?: Reduced & {
    equation: ReducedEquation;
    poses: Posed['poses'];
    clips: Map<string, Posed['clips'][number]>;
  };
}

export const poseIdOf = ({ recipe }: Job, name: string) => digestOf(recipe.poses?.[name]);

export function clipIdOf({ recipe }: Job, name: string): string {
  const clip = recipe.clips?.[name];
  const keys = [...(clip?.keys ?? []), ...(clip?.windows ?? []).flatMap((window) => window.keys)];
  return digestOf(
    name,
    clip,
    recipe.tolerance,
    keys.map(({ pose }) => recipe.poses?.[pose]),
  );
}

export function bakeObserved({ job, log, emit }: StudioContext, _: { text: string }): Promise<Baked> {
  const partial: PartialBake = { bodyId: bodyIdOf(job.recipe), stamps: [], directed: new Map() };
  const tell = () =>
    emit({ partial: { ...partial, stamps: [...log.uses.values()].map(({ path, stamp }) => [path, stamp]) } });
  let names: string[] = [];
  return bakeJob(job, log, {
    directed({ surface, clips }) {
      names = clips.map(({ name }) => name);
      for (const clip of clips)
        if (clip.directed) partial.directed.set(clipIdOf(job, clip.name), motionOf(surface, clip));
      if (partial.directed.size > 0) tell();
    },
    reduced({ poses, clips }, reduced, { equation }) {
      partial.model = {
        ...reduced,
        equation,
        poses: new Map([...poses].map(([name, pose]) => [poseIdOf(job, name), pose])),
        clips: new Map(names.map((name, i) => [name, clips[i]])),
      };
      tell();
    },
  });
}
