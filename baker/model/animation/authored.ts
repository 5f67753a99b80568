import type { Animation, Node } from '@gltf-transform/core';
import { difference, maxAbs } from '../../../shared/algebra/vector.js';
import { AFFINE, place } from '../../../shared/rig/affine.js';
import { type NodeTrack, Pose, TRS, TRS_OFFSETS } from '../../../shared/rig/pose.js';
import { longestVector } from '../../../shared/rig/probe-skin.js';
import { sampleTrack, type Track } from '../../../shared/rig/track.js';
import { InputError } from '../../base/errors.js';
import { pointAt } from '../../base/geometry/points.js';
import { quote } from '../../base/wording.js';
import { trackOf } from '../surface/accessors.js';
import { ownTargetCount, restWeights } from '../surface/part.js';
import type { Surface } from '../surface/surface.js';

/** Vertices that stand for the surface. */
const SAMPLES = 200;

/** One of the model's own animations, as far as it moves the surface. */
export class AuthoredMotion {
  readonly tracks: NodeTrack[] = [];
  /** For each node whose own morph weights it sets. */
  readonly weights = new Map<Node, Track>();
  private readonly pose: Pose;

  /** With no animation, it is the rest pose. */
  constructor(
    private readonly surface: Surface,
    animation?: Animation,
  ) {
    this.pose = new Pose(surface.skeleton, surface.frame);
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

  /** How far apart its shapes at two times are, as a share of size or in morph weight. Root motion counts only `withTravel`. */
  gap(from: number, to: number, withTravel = false): number {
    const morphs = [...this.weights.keys()].map((node) =>
      maxAbs(difference(this.weightsAt(node, from), this.weightsAt(node, to))),
    );
    const moved = difference(this.shapeAt(from), this.shapeAt(to));
    const travel = [0, 1, 2].map(
      (axis) => moved.reduce((sum, value, i) => sum + (i % 3 === axis ? value : 0), 0) / (moved.length / 3),
    );
    // Travel along the ground is root motion; ending higher or lower is not.
    return Math.max(
      longestVector(moved.map((value, i) => value - (i % 3 === 1 || withTravel ? 0 : travel[i % 3]))),
      ...morphs,
    );
  }

  /** Some vertices, each moved by its heaviest bone. */
  private shapeAt(time: number): Float64Array {
    const { skin, positions } = this.surface;
    const { bones } = this.poseAt(time);
    return Float64Array.from({ length: 3 * SAMPLES }, (_, i) => {
      const vertex = Math.floor((Math.floor(i / 3) * skin.length) / SAMPLES);
      return place(bones, skin[vertex][0].bone * AFFINE, i % 3, ...pointAt(positions, vertex));
    });
  }
}
