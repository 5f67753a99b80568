import type { AnimationSampler, Document, Node } from '@gltf-transform/core';
import { norm } from '../../../shared/algebra/vector.js';
import { type Dynamics, morphWeightsOf } from '../../../shared/format/dynamics.js';
import { AFFINE } from '../../../shared/rig/affine.js';
import type { Coupling } from '../../../shared/rig/coupling.js';
import { Pose, TRS } from '../../../shared/rig/pose.js';
import { durationOf } from '../../model/recipe/clips.js';
import type { Surface } from '../../model/surface/surface.js';
import { AnimationWriter, copyAnimation } from '../../model/writers/animation-writer.js';
import { type AnimatedClip, frameTimesOf, positionAt } from './animated-clip.js';
import { simplify, timesFor } from './key-times.js';
import { writeTurns } from './turn-tracks.js';

export interface AnimationInput extends Pick<Dynamics, 'rank' | 'weightScales' | 'weightMix'> {
  surface: Surface;
  coupling: Coupling;
  /** How many morph targets of its own each deformed node has. */
  ownTargets: Map<Node, number>;
}

/** A joint's track stays within this share of size of its offsets. The errors of a limb's joints add up. */
const OFFSET_TOLERANCE = 1.5e-4;

function writeWeights(writer: AnimationWriter, clip: AnimatedClip, input: AnimationInput): void {
  const { rank, weightScales, ownTargets, coupling } = input;
  let shared: AnimationSampler | undefined;
  for (const [node, own] of ownTargets) {
    const track = clip.motion.weights.get(node);
    // An animation that is not baked needs a new track only where its own must grow to the new count of targets.
    if (!clip.positions && !track) continue;
    // glTF sets all of a mesh's weights at once, so a new track would take the game's own blend shapes from it.
    if (coupling.jointMap && clip.source && own > 0 && !track && clip.allowed) continue;
    const create = () => {
      const times = timesFor(frameTimesOf(clip), track);
      const values = times.map((time) => {
        const added = morphWeightsOf(input, positionAt(clip, time, rank), new Float64Array(weightScales.length));
        return Float64Array.of(...clip.motion.weightsAt(node, time).subarray(0, own), ...added);
      });
      return writer.sampler(times, values, 'SCALAR');
    };
    if (own === 0) shared ??= create();
    writer.drive(node, 'weights', own === 0 && shared ? shared : create());
  }
}

/** For each of the rig's nodes: its translation with its joint offset, and whether that offset can be seen. */
function offsetTracks(clip: AnimatedClip, { surface, coupling, rank }: AnimationInput, tolerances: number[]) {
  const cache = new Map<number, { locals: Float64Array; offsets: Float64Array }>();
  const at = (time: number) => {
    const known = cache.get(time);
    if (known) return known;
    const pose = clip.motion.poseAt(time);
    const sample = { locals: pose.locals.slice(), offsets: new Float64Array(3 * surface.rigNodes.length) };
    coupling.solveTranslations(pose, positionAt(clip, time, rank), sample.offsets);
    cache.set(time, sample);
    return sample;
  };
  return surface.rigNodes.map((_, node) => {
    const own = clip.motion.tracks.find(({ offset }) => offset === node * TRS);
    const times = timesFor(frameTimesOf(clip), own);
    const offsets = times.map((time) => at(time).offsets.subarray(3 * node, 3 * node + 3));
    const values = times.map((time, key) =>
      offsets[key].map((offset, axis) => offset + at(time).locals[node * TRS + axis]),
    );
    const kept = simplify(times, values, tolerances[node]);
    const visible = offsets.some((offset) => norm(offset) > tolerances[node]);
    return { own, visible, times: kept.map((key) => times[key]), values: kept.map((key) => values[key]) };
  });
}

/**
 * Makes each clip an ordinary animation, with morph weights and the joints' turns or offsets, and returns the index of each.
 * `unbaked` are the model's other animations.
 */
export function addAnimations(
  document: Document,
  clips: AnimatedClip[],
  unbaked: AnimatedClip[],
  input: AnimationInput,
): number[] {
  const { skeleton, frame, rigNodes } = input.surface;
  const rest = new Pose(skeleton, frame);
  const tolerances = skeleton.parents.map((parent) => {
    const scale = parent < 0 ? 1 / frame.size : norm(rest.worlds.subarray(parent * AFFINE, parent * AFFINE + 3));
    return OFFSET_TOLERANCE / scale;
  });
  const { jointMap } = input.coupling;
  const offsets = clips.map((clip) => (jointMap ? [] : offsetTracks(clip, input, tolerances)));
  // An engine leaves a node where the last animation put it, so a node that any clip offsets is set by all.
  const everOffset = rigNodes.map((_, node) => offsets.some((tracks) => tracks[node]?.visible));
  const animations = clips.map(({ name, source }) =>
    source?.getName() === name ? source : copyAnimation(document, name, source),
  );
  for (const [c, clip] of clips.entries()) {
    const writer = new AnimationWriter(document, animations[c]);
    writeWeights(writer, clip, input);
    if (jointMap) writeTurns(writer, clip, { ...input, jointMap, tolerances });
    for (const [node, { own, visible, times, values }] of offsets[c].entries()) {
      if (visible || (everOffset[node] && !own))
        writer.drive(rigNodes[node], 'translation', writer.sampler(times, values, 'VEC3'));
    }
  }
  for (const clip of unbaked) {
    if (clip.source)
      writeWeights(new AnimationWriter(document, clip.source), { ...clip, duration: durationOf(clip.source) }, input);
  }
  return animations.map((animation) => document.getRoot().listAnimations().indexOf(animation));
}
