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
const pick = <T>(items: T[], indices: number[]) => indices.map((index) => items[index]);

/** The rig's local transforms at one time: as the animation has them, and with the clip's turns. */
interface Locals {
  own: Float64Array;
  turned: Float64Array;
}

/** Every track asks for the same times, so each is solved once. */
function localsOf(clip: AnimatedClip, { rank, jointMap }: TurnInput): (time: number) => Locals {
  const known = new Map<number, Locals>();
  return (time) => {
    const found = known.get(time);
    if (found) return found;
    const pose = clip.motion.poseAt(time);
    jointMap.solve(pose.bones, positionAt(clip, time, rank), clip.allowed);
    const locals = { own: pose.locals.slice(), turned: jointMap.moveLocals(pose, pose.locals.slice()) };
    known.set(time, locals);
    return locals;
  };
}

function rotationSampler(writer: AnimationWriter, times: number[], values: Float64Array[]) {
  // q and -q are one rotation, and each key takes the sign that is nearer to the last.
  for (let key = 1; key < values.length; key++)
    if (dot(values[key - 1], values[key]) < 0) values[key] = scaled(values[key], -1);
  const kept = simplify(times, values, ROTATION_TOLERANCE, slerp);
  return writer.rotationSampler(pick(times, kept), pick(values, kept));
}

function translationSampler(writer: AnimationWriter, times: number[], values: Float64Array[], tolerance: number) {
  const kept = simplify(times, values, tolerance);
  return writer.sampler(pick(times, kept), pick(values, kept), 'VEC3');
}

/** Lays a clip's turns over its tracks. One with keyed poses gains the tracks that they need; any other keeps its own. */
export function writeTurns(writer: AnimationWriter, clip: AnimatedClip, input: TurnInput): void {
  const { surface, tolerances } = input;
  const localsAt = localsOf(clip, input);
  // In single precision, as the keys' times are, so that no frame is solved twice.
  const frames = frameTimesOf(clip).map(Math.fround);
  const mayGainTracks = !clip.allowed;
  for (const [node, target] of surface.rigNodes.entries()) {
    for (const path of ['translation', 'rotation'] as const) {
      const offset = node * TRS + TRS_OFFSETS[path];
      const track = clip.motion.tracks.find((other) => other.offset === offset);
      if (!track && !mayGainTracks) continue;

      const [width, tolerance] = path === 'rotation' ? [4, ROTATION_TOLERANCE] : [3, tolerances[node]];
      const valueAt = (time: number, field: keyof Locals) => localsAt(time)[field].subarray(offset, offset + width);
      const isSeen = (time: number) => maxAbs(difference(valueAt(time, 'turned'), valueAt(time, 'own'))) > tolerance;
      if (!frames.some(isSeen)) continue;

      const times = timesFor(frames, track);
      const values = times.map((time) => valueAt(time, 'turned'));
      const sampler =
        path === 'rotation'
          ? rotationSampler(writer, times, values)
          : translationSampler(writer, times, values, tolerance);
      writer.drive(target, path, sampler);
    }
  }

  // A glTF animation needs a channel, even one that moves nothing.
  if (writer.hasChannels) return;
  const still = Float64Array.from(surface.rigNodes[0].getTranslation());
  writer.drive(surface.rigNodes[0], 'translation', writer.sampler([0, clip.duration], [still, still], 'VEC3'));
}
