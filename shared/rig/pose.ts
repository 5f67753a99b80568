import type { Skeleton } from '../format/dynamics.js';
import { AFFINE, chain, compose, IDENTITY, invert } from './affine.js';
import { KeyCursor, type Moment, normalizeRotation, sampleKeys, type Track } from './track.js';

/** Numbers in a node's local transform: translation, rotation (x, y, z, w), scale. */
export const TRS = 10;
/** Where each animated property starts among them. */
export const TRS_OFFSETS: Readonly<Record<string, number>> = { translation: 0, rotation: 3, scale: 7 };

export interface NodeTrack extends Track {
  /** Where it writes in `Pose.locals`. */
  offset: number;
}

/** The model's size and centre, which define the units of everything that is baked. */
export interface Frame {
  size: number;
  centre: readonly number[];
}

/** One pose of a skeleton. Set `locals`, then call `update`. */
export class Pose {
  readonly locals: Float64Array;
  /** For each node: from its own space to the model's, in units of size from the centre. */
  readonly worlds: Float64Array;
  /** For each bone: from where its flesh is at rest to where it is now. */
  readonly bones: Float64Array;
  /** What stands in for the world matrix of the scene. */
  readonly scene: Float64Array;
  /** For each bone: the inverse of its node's world matrix at rest. */
  readonly restInverses: Float64Array;
  readonly rest: Float64Array;
  private readonly sampled: Float64Array;
  private readonly cursor = new KeyCursor();

  constructor(
    readonly skeleton: Skeleton,
    { size, centre }: Frame,
  ) {
    this.locals = Float64Array.from(skeleton.rest);
    this.rest = this.locals.slice();
    this.sampled = this.locals.slice();
    this.worlds = new Float64Array(skeleton.nodes.length * AFFINE);
    this.bones = new Float64Array(skeleton.bones.length * AFFINE);
    this.scene = IDENTITY.map((value, i) => (i % 4 === 3 ? -centre[i >> 2] : value) / size);
    this.restInverses = this.bones.slice();
    this.update();
    for (const [bone, node] of skeleton.bones.entries()) {
      if (node < 0) this.bones.set(IDENTITY, bone * AFFINE);
      else invert(this.worlds, node * AFFINE, this.restInverses, bone * AFFINE);
    }
    this.update();
  }

  /** Sets the rest pose, with `tracks` laid over it. */
  sample(tracks: readonly NodeTrack[], time: number): void {
    this.sampleAt(tracks, { time }, this.rest);
  }

  /** The same over another pose. */
  sampleAt(tracks: readonly NodeTrack[], moment: Moment, base: Float64Array, out = this.locals): void {
    out.set(base);
    for (let i = 0; i < tracks.length; i++) {
      if (i === 0 || tracks[i].times !== tracks[i - 1].times) this.cursor.seek(tracks[i].times, moment);
      sampleKeys(tracks[i], this.cursor, out, tracks[i].offset);
    }
  }

  /** Moves the pose toward that one, by its `share` of the way. */
  blend(tracks: readonly NodeTrack[], moment: Moment & { share: number }, base: Float64Array): void {
    const { locals, sampled } = this;
    const { share } = moment;
    this.sampleAt(tracks, moment, base, sampled);
    for (let at = 0; at < locals.length; at += TRS) {
      let alignment = 0;
      for (let i = at + 3; i < at + 7; i++) alignment += locals[i] * sampled[i];
      for (let i = at + 3; i < at + 7 && alignment < 0; i++) sampled[i] = -sampled[i];
      for (let i = at; i < at + TRS; i++) locals[i] += share * (sampled[i] - locals[i]);
      normalizeRotation(locals, at + 3);
    }
  }

  update(): void {
    const { parents, bones } = this.skeleton;
    const { worlds } = this;
    for (let node = 0; node < parents.length; node++) {
      const at = node * AFFINE;
      compose(this.locals, node * TRS, worlds, at);
      if (parents[node] < 0) chain(this.scene, 0, worlds, at, worlds, at);
      else chain(worlds, parents[node] * AFFINE, worlds, at, worlds, at);
    }
    for (let bone = 0; bone < bones.length; bone++) {
      const at = bone * AFFINE;
      if (bones[bone] >= 0) chain(worlds, bones[bone] * AFFINE, this.restInverses, at, this.bones, at);
    }
  }
}
