import { quat } from 'gl-matrix';
import { difference, dot, maxAbs, scaled } from '../../../shared/algebra/vector.js';
import type { JointMap } from '../../../shared/rig/joint-map.js';
import { TRS, TRS_OFFSETS } from '../../../shared/rig/pose.js';
import type { Surface } from '../../model/surface/surface.js';
import type { AnimationWriter } from '../../model/writers/animation-writer.js';
import { type AnimatedClip, frameTimesOf, positionAt } from './animated-clip.js';
import { type Interpolation, simplify, timesFor } from './key-times.js';

interface TurnInput {
  surface: Surface;
  rank: number;
  jointMap: JointMap;
  /** For each node: how near its translation's track must stay, in its parent's units. */
  tolerances: number[];
}

/** How near each number of a quaternion stays: a tenth of a degree, or under 0.1% of size at the end of a limb. */
const ROTATION_TOLERANCE = 8e-4;

const slerp: Interpolation = (from, to, share, out) => void quat.slerp(out, from, to, share);

/** Lays a clip's turns over its tracks. One with keyed poses gains the tracks that they need; any other keeps its own. */
export function writeTurns(writer: AnimationWriter, clip: AnimatedClip, input: TurnInput): void {
  const { surface, rank, jointMap, tolerances } = input;
  const known = new Map<number, { own: Float64Array; turned: Float64Array }>();
  const localsAt = (time: number) => {
    const found = known.get(time);
    if (found) return found;
    const pose = clip.motion.poseAt(time);
    jointMap.solve(pose.bones, positionAt(clip, time, rank), clip.allowed);
    const locals = { own: pose.locals.slice(), turned: jointMap.moveLocals(pose, pose.locals.slice()) };
    known.set(time, locals);
    return locals;
  };
  const frames = frameTimesOf(clip);
  for (const [node, target] of surface.rigNodes.entries()) {
    for (const path of ['translation', 'rotation'] as const) {
      const offset = node * TRS + TRS_OFFSETS[path];
      const track = clip.motion.tracks.find((other) => other.offset === offset);
      const [width, tolerance] = path === 'rotation' ? [4, ROTATION_TOLERANCE] : [3, tolerances[node]];
      const valueAt = (time: number, field: 'own' | 'turned') => localsAt(time)[field].subarray(offset, offset + width);
      const isSeen = (time: number) => maxAbs(difference(valueAt(time, 'turned'), valueAt(time, 'own'))) > tolerance;
      if (!((track || !clip.allowed) && frames.some(isSeen))) continue;

      const times = timesFor(frames, track);
      const values: Float64Array[] = times.map((time) => valueAt(time, 'turned'));
      for (let key = 1; path === 'rotation' && key < values.length; key++)
        if (dot(values[key - 1], values[key]) < 0) values[key] = scaled(values[key], -1);
      const kept = simplify(times, values, tolerance, path === 'rotation' ? slerp : undefined);
      const keys = [kept.map((key) => times[key]), kept.map((key) => values[key])] as [number[], Float64Array[]];
      writer.drive(
        target,
        path,
        path === 'rotation' ? writer.rotationSampler(...keys) : writer.sampler(...keys, 'VEC3'),
      );
    }
  }
  // A glTF animation needs a channel, even one that moves nothing.
  if (writer.hasChannels) return;
  const still = Float64Array.from(surface.rigNodes[0].getTranslation());
  writer.drive(surface.rigNodes[0], 'translation', writer.sampler([0, clip.duration], [still, still], 'VEC3'));
}
