import type { Animation, Node } from '@gltf-transform/core';
import { difference, maxAbs } from '../../../shared/algebra/vector.js';
import { AFFINE, place } from '../../../shared/rig/affine.js';
import { type NodeTrack, Pose, TRS, TRS_OFFSETS } from '../../../shared/rig/pose.js';
import { longestVector } from '../../../shared/rig/probe-skin.js';
import { sampleTrack, type Track } from '../../../shared/rig/track.js';
import { InputError } from '../../base/errors.js';
import { pointAt } from '../../base/geometry/points.js';
import { quote } from '../../base/wording.js';
import { durationOf } from '../recipe/clips.js';
import { trackOf } from '../surface/accessors.js';
import { ownTargetCount, restWeights } from '../surface/part.js';
import type { Surface } from '../surface/surface.js';

/** Seconds in a frame of a typical export. A loop may leave out its last frame. */
const EXPORT_FRAME = 1 / 24;
/** Ends this close, as a share of size or in morph weight, always count as meeting; ends further than the second never. */
const CLOSED_GAP = 0.005;
const OPEN_GAP = 0.06;
const LOOP_SAMPLES = 200;

/** One of the model's own animations, as far as it moves the surface. */
export class AuthoredMotion {
  readonly tracks: NodeTrack[] = [];
  /** For each node whose own morph weights it sets. */
  readonly weights = new Map<Node, Track>();
  private readonly pose: Pose;
  private readonly duration: number;

  /** With no animation, it is the rest pose. */
  constructor(
    private readonly surface: Surface,
    animation?: Animation,
  ) {
    this.pose = new Pose(surface.skeleton, surface.frame);
    this.duration = animation ? durationOf(animation) : 0;
    for (const channel of animation?.listChannels() ?? []) {
      const [node, path, sampler] = [channel.getTargetNode(), channel.getTargetPath() ?? '', channel.getSampler()];
      if (!node || !sampler) continue;
      const index = Object.hasOwn(TRS_OFFSETS, path) ? surface.rigNodes.indexOf(node) : -1;
      if (index < 0 && !(path === 'weights' && surface.parts.some((part) => part.node === node))) continue;
      const track = trackOf(sampler, path === 'rotation');
      // A director's targets come after the model's own, whose animations do not set them.
      const widths = index < 0 ? [restWeights(node).length, ownTargetCount(node)] : [track.isRotation ? 4 : 3];
      if (
        !widths.includes(track.width) ||
        ![track.times, track.values].every((numbers) => Number.isFinite(maxAbs(numbers)))
      ) {
        const name = quote(animation?.getName() ?? '');
        throw new InputError(
          `the animation ${name} has keys for ${quote(node.getName())} that are missing or NaN. Export it again.`,
        );
      }
      if (index < 0) this.weights.set(node, track);
      else this.tracks.push({ ...track, offset: index * TRS + TRS_OFFSETS[path] });
    }
  }

  /** The rig at a time. The next call changes the same object. */
  poseAt(time: number): Pose {
    this.pose.sample(this.tracks, time);
    this.pose.update();
    return this.pose;
  }

  weightsAt(node: Node, time: number): Float64Array {
    const weights = Float64Array.from(restWeights(node));
    const track = this.weights.get(node);
    if (track) sampleTrack(track, time, weights, 0);
    return weights;
  }

  /** Whether it ends as it starts, to within a frame's motion. Root motion does not count. */
  isLoop(): boolean {
    const gap = (from: number, to: number) => {
      const morphs = [...this.weights.keys()].map((node) =>
        maxAbs(difference(this.weightsAt(node, from), this.weightsAt(node, to))),
      );
      const moved = difference(this.shapeAt(from), this.shapeAt(to));
      const travel = [0, 1, 2].map(
        (axis) => moved.reduce((sum, value, i) => sum + (i % 3 === axis ? value : 0), 0) / (moved.length / 3),
      );
      // Travel along the ground is root motion; ending higher or lower is not.
      return Math.max(longestVector(moved.map((value, i) => value - (i % 3 === 1 ? 0 : travel[i % 3]))), ...morphs);
    };
    const { duration } = this;
    const frame = Math.max(
      gap(0, EXPORT_FRAME),
      gap(EXPORT_FRAME, 2 * EXPORT_FRAME),
      gap(duration - EXPORT_FRAME, duration),
    );
    return (
      gap(0, duration) <=
      Math.max(CLOSED_GAP, Math.min(OPEN_GAP, 1.25 * frame, (frame * duration) / (4 * EXPORT_FRAME)))
    );
  }

  /** Some vertices, each moved by its heaviest bone. */
  private shapeAt(time: number): Float64Array {
    const { skin, positions } = this.surface;
    const { bones } = this.poseAt(time);
    return Float64Array.from({ length: 3 * LOOP_SAMPLES }, (_, i) => {
      const vertex = Math.floor((Math.floor(i / 3) * skin.length) / LOOP_SAMPLES);
      return place(bones, skin[vertex][0].bone * AFFINE, i % 3, ...pointAt(positions, vertex));
    });
  }
}
