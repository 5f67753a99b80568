import { type Asset, readAsset } from '../../../runtime/core/index.js';
import { addScaled } from '../../../shared/algebra/vector.js';
import { combineMany } from '../../../shared/kernels/dense-kernel.js';
import { STEP } from '../../../shared/newmark.js';
import { longestVector } from '../../../shared/rig/probe-skin.js';
import { QualityError, type RecipePath } from '../../base/errors.js';
import { percent, quote } from '../../base/wording.js';
import { type Caged, selectorOf } from '../../physics/cage/caged.js';
import { someFrames, volumeMeter } from '../../physics/elastic/volume.js';
import { visibleLengthOf } from '../../physics/reduced/visible-length.js';
import { type KeyGoal, keyGoalsOf } from '../../physics/spacetime/conditions.js';
import type { StageContext } from '../../physics/stage-context.js';
import { shapeAt } from '../../physics/statics/curve.js';
import type { Reduced } from '../basis/result.js';
import type { PlannedClip } from '../optimize/result.js';
import type { Source } from '../read/result.js';
import { judgeHits } from './hit-faults.js';
import { measureHits } from './hits/measure-hits.js';
import { keptReplays } from './kept-replays.js';
import type { Verified, VerifiedClip } from './result.js';

/** However loose or tight the keys' tolerance, a replay this far off, as a share of size, is unstable. */
const UNSTABLE = 0.005;

const PLOTTED_POINTS = 120;

/** Few enough values to plot, each the greatest of those that it stands for. */
function thinned(values: number[]): number[] {
  const stride = Math.ceil(values.length / PLOTTED_POINTS);
  return values.flatMap((_, i) => (i % stride === 0 ? [Math.max(...values.slice(i, i + stride))] : []));
}

/** A key with a weight is a wish, and is not checked. */
const firmKeys = (keys: KeyGoal[]) => keys.filter(({ weight }) => weight === undefined);

function adviceFor(clip: PlannedClip, time: number, error: number): string {
  const crowded = clip.keys.some((other) => other.time !== time && Math.abs(other.time - time) < 3 * STEP);
  if (crowded || (!clip.loop && time < 3 * STEP)) {
    return 'It is within three frames of another key or of the start: move it further away, or raise "tolerance".';
  }
  if (error < 1e-4) return 'That is near what single precision can hold: raise "tolerance".';
  return 'Give the body more time around this key, make the pose milder, raise "rank", or raise "tolerance".';
}

async function verifyClips(
  context: StageContext,
  source: Source,
  caged: Caged,
  reduced: Reduced,
  clips: PlannedClip[],
  asset: Asset,
): Promise<VerifiedClip[]> {
  const { warn } = context;
  const { tolerance } = context.recipe;
  const { visibleBasis, basis } = reduced;
  const selector = selectorOf(context, source, caged);
  const volumeChangeOf = volumeMeter(caged.body);
  const shapesKey = context.cache.keyOf('shapes', [caged.body, basis.vectors]);
  const atEveryVertex = (change: Float64Array) =>
    longestVector(
      visibleBasis.reduce(
        (sum: Float64Array, vector, k) => addScaled(sum, vector, change[k]),
        new Float64Array(visibleBasis[0].length),
      ),
    );
  const expected = clips.map((clip) => {
    const visibleLength = visibleLengthOf(source.surface, reduced, clip);
    const keys = firmKeys(keyGoalsOf(clip, basis, selector, visibleLength)).map(({ time, part }) => ({
      time,
      pose: shapeAt(clip.curve, time),
      lengthOf: part?.length ?? (clip.source ? (miss: Float64Array) => visibleLength(miss, time) : atEveryVertex),
    }));
    return { name: clip.name, keys };
  });
  return (await keptReplays(context.cache, asset, expected, clips)).map(({ keyErrors, replayError, errors }, i) => {
    const clip = clips[i];
    const { name, duration, loop, plan } = clip;
    // A baseline is there to be measured, so it is kept whatever it misses.
    const fail = (reason: string, path: RecipePath) => {
      if (clip.method === 'optimal') throw new QualityError(reason, { path });
      warn(reason);
    };
    const keyError = Math.max(0, ...keyErrors) + (clip.posed ? (reduced.targets?.keyError ?? 0) : 0);
    if (!(keyError <= tolerance)) {
      const worst = Math.max(0, keyErrors.indexOf(Math.max(...keyErrors)));
      const { pose, time, path } = firmKeys(clip.keys)[worst];
      const missed = `misses its key ${quote(pose)} at ${Number(time.toFixed(4))} s by ${percent(keyError)} of size, and "tolerance" allows ${percent(tolerance)}`;
      fail(`clip ${quote(name)} ${missed}. ${adviceFor(clip, time, keyError)}`, path);
    }
    if (!(replayError <= Math.max(UNSTABLE, tolerance))) {
      const remedy =
        clip.gravity || clip.start
          ? 'Lessen its "gravity" or "start", or stiffen the material.'
          : 'Make its poses milder, or give them more time.';
      fail(`clip ${quote(name)} strays ${percent(replayError)} of size from its baked motion when played. ${remedy}`, [
        'clips',
        name,
      ]);
    }
    const { effort, objective, iterations, secondaryMotion } = plan;
    // Joints keep the volume of what they turn.
    const positions = someFrames(plan.states).map(({ position }) =>
      position.map((z, k) => (basis.ofJoints?.[k] ? 0 : z)),
    );
    const report = {
      name,
      duration,
      loop,
      keyError,
      replayError,
      volumeChange: context.cache.remember('volume', [shapesKey, positions], () =>
        volumeChangeOf(combineMany(basis.vectors, positions)),
      ),
      effort,
      objective,
      iterations,
      secondaryMotion,
      ...clip.timing,
      ...clip.directed?.report,
    };
    const { efforts, objectives } = clip.directed?.trace ?? plan;
    return { report, trace: { errors: thinned(errors), efforts: thinned(efforts), objectives: thinned(objectives) } };
  });
}

/** Replays the written file, and hits it. Throws a `QualityError` if a key is missed or a clip does not hold. */
export async function verifyStage(
  context: StageContext,
  source: Source,
  caged: Caged,
  reduced: Reduced,
  clips: PlannedClip[],
  bytes: Uint8Array,
): Promise<Verified> {
  const asset = readAsset(bytes);
  const verified = await verifyClips(context, source, caged, reduced, clips, asset);
  const hits = await measureHits(asset, source.model.document, source.surface);
  const { frequencies } = asset.dynamics;
  return { clips: verified, hits: judgeHits(hits, { recipe: context.recipe, source, caged, frequencies }) };
}
