import { longestVector } from '../../../shared/rig/probe-skin.js';
import type { PlayableClip } from '../asset/asset.js';
import type { AssetTables } from '../asset/asset-tables.js';
import type { Playback } from '../clips/playback.js';
import { placeProbes } from './probes.js';

/** A clip's radius is measured at every so many frames, and widened by this factor for what lies between. */
const RADIUS_FRAMES = 3;
const RADIUS_MARGIN = 1.15;

/** How far from the centre the surface gets in each clip, in units of size. Each is measured at its first use. */
export class ClipRadii {
  /** By the clip's glTF animation; 0 until it is measured. */
  private readonly radii: Float64Array;
  private readonly rest: number;

  constructor(private readonly tables: AssetTables) {
    this.radii = new Float64Array(Math.max(-1, ...tables.dynamics.clips.map(({ animation }) => animation)) + 1);
    this.rest = this.measureClip(undefined);
  }

  /** Writes the largest of the rest pose's and those of some clips. */
  measure({ layers, count }: Playback, out: { radius: number }): void {
    let radius = this.rest;
    for (let i = 0; i < count; i++) {
      const { motion } = layers[i];
      if (this.radii[motion.animation] === 0) this.radii[motion.animation] = this.measureClip(motion);
      radius = Math.max(radius, this.radii[motion.animation]);
    }
    out.radius = radius;
  }

  private measureClip(clip: PlayableClip | undefined): number {
    const { tables } = this;
    const { tracks = [], steps = 0, duration = 0, positions } = clip ?? {};
    const pose = tables.createPose();
    const z = new Float64Array(tables.rank);
    const noDeviation = new Float64Array(tables.rank);
    const probes = new Float32Array(tables.dynamics.probes.positions.length);
    let radius = 0;
    for (let frame = 0; frame <= steps; frame += RADIUS_FRAMES) {
      pose.sample(tracks, steps && (frame * duration) / steps);
      pose.update();
      for (let k = 0; k < z.length; k++) z[k] = positions?.[frame * z.length + k] ?? 0;
      radius = Math.max(radius, longestVector(placeProbes(tables, pose, z, noDeviation, probes)));
    }
    return RADIUS_MARGIN * radius;
  }
}
