import { combine } from '../../../shared/algebra/vector.js';
import { InputError, QualityError } from '../../base/errors.js';
import { percent, quote } from '../../base/wording.js';
import { stepCount } from '../../model/animation/frame-times.js';
import { type ClipSpec, plainClip } from '../../model/recipe/clips.js';
import { directorOf } from '../../model/recipe/conflicts.js';
import { type Caged, workingBodyOf } from '../../physics/cage/caged.js';
import { someFrames, volumeMeter } from '../../physics/elastic/volume.js';
import type { StageContext } from '../../physics/stage-context.js';
import type { Source } from '../read/result.js';
import { type Authored, author, type Directed } from './motion/author.js';
import { restShape } from './rest-shape.js';
import { trackShell } from './shell/track.js';
import { simulate } from './simulate.js';
import { optimizeUnreduced } from './unreduced.js';
import { walk } from './walk.js';

const DIRECTORS = { walk, unreduced: optimizeUnreduced, simulate, 'rest-shape': restShape, shell: trackShell };

/** The largest distance of the stored motion from its keys. Throws if that is past the tolerance. */
function checkKeys({ clip, motion }: Directed, { frameAt }: Authored, tolerance: number): number {
  const steps = stepCount(clip.duration);
  const errors = (motion.keys ?? []).map(({ time, pose, path, errorOf }) => {
    const exact = (time / clip.duration) * steps;
    const frame = Math.min(steps - 1, Math.floor(exact));
    const error = errorOf(combine([frameAt(frame), frameAt(frame + 1)], [frame + 1 - exact, exact - frame]));
    if (error <= tolerance) return error;
    throw new QualityError(
      `clip ${quote(clip.name)} misses its key ${quote(pose)} by ${percent(error)} of size, and "tolerance" allows ${percent(tolerance)}. Give the body more time around this key, make the pose milder, or raise "tolerance".`,
      { path },
    );
  });
  return Math.max(0, ...errors);
}

/** Solves the clips that a director makes, and returns the source with an authored clip in the place of each. */
export async function directStage(context: StageContext, source: Source, caged: Caged): Promise<Source> {
  const { tolerance } = context.recipe;
  const wanted = source.clips.flatMap((clip) => {
    const director = directorOf(clip);
    return director ? [{ name: clip.name, clip, direct: DIRECTORS[director] }] : [];
  });
  if (wanted.length === 0) return source;
  const isShell = ({ clip }: { clip: ClipSpec }) => clip.method === 'shell';
  const [shell, other] = [wanted.find(isShell), wanted.find((entry) => !isShell(entry))];
  if (shell && other && (shell.clip.guide?.meshes || !caged.cage.sheet)) {
    throw new InputError(
      `clip ${quote(shell.name)} is a shell on a solid, and ${quote(other.name)} directs that solid. One file cannot hold both: bake each from a recipe of its own.`,
      { path: ['clips', other.name] },
    );
  }
  const working = workingBodyOf(context, source, caged);
  const directed = await context.clock.each(wanted, async ({ clip, direct }) => ({
    clip,
    motion: await direct(context, source, working, clip),
  }));
  const carrier = directed[0].motion.carrier ?? {
    cage: caged.cage,
    body: caged.body,
    parts: source.surface.parts,
  };
  const replacements = new Map(
    author(context, source, carrier, directed).map((authored, i): [ClipSpec, ClipSpec] => {
      const { clip, motion } = directed[i];
      const keyError = checkKeys(directed[i], authored, tolerance);
      const volumeChange = volumeMeter(carrier.body)(someFrames(motion.frames));
      const report = { keyError, volumeChange, ...motion.report, motionError: authored.motionError };
      const keyTimes = (motion.keys ?? clip.keys).map(({ time }) => time);
      // Its inertia is in it already.
      const played = {
        ...plainClip(clip, authored.animation),
        followThrough: 0,
        directed: { report, trace: motion.trace, keyTimes },
      };
      return [clip, played];
    }),
  );
  return { ...source, clips: source.clips.map((clip) => replacements.get(clip) ?? clip) };
}
