import { BoundingSphere } from '@babylonjs/core/Culling/boundingSphere.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { MorphTarget } from '@babylonjs/core/Morph/morphTarget.js';
import type { Asset } from '../core/index.js';
import type { Parts } from './parts.js';

/** A pushed body stays within about this share of size of its baked motion. */
const PUSH_MARGIN = 0.5;

/** A bound on how far, as a share of size, the surface gets from the centre. */
function reachOf(asset: Asset): number {
  const { reach } = asset.dynamics;
  let furthest = 0;
  for (const { positions } of asset.clips.map((name) => asset.motion(name))) {
    for (let at = 0; at < positions.length; at += reach.length) {
      furthest = Math.max(
        furthest,
        reach.reduce((sum, longest, k) => sum + longest * Math.abs(positions[at + k]), 0),
      );
    }
  }
  return 0.5 + furthest + PUSH_MARGIN;
}

const reaches = new WeakMap<Asset, number>();

/** Takes over the baker's morph targets of a model. */
export class MorphBinding {
  /** For each mesh. */
  private readonly targets: MorphTarget[][];
  private readonly bounds: BoundingSphere;

  constructor(private readonly parts: Parts) {
    const { asset, meshes, groups } = parts;
    if (!reaches.has(asset)) reaches.set(asset, reachOf(asset));
    const centre = Vector3.FromArray(asset.dynamics.centre);
    const half = new Vector3().setAll(((reaches.get(asset) ?? 1) * asset.size) / Math.sqrt(3));
    this.bounds = new BoundingSphere(centre.subtract(half), centre.add(half));
    this.targets = meshes.map(({ mesh, firstTarget }) => {
      // Babylon culls by the rest shape. Widening the mesh's own box instead would upset cameras and shadow maps.
      const inFrustum = mesh.isInFrustum.bind(mesh);
      mesh.isInFrustum = (planes) => inFrustum(planes) || this.placedBounds().isInFrustum(planes);
      const manager = mesh.morphTargetManager;
      if (!manager) return [];
      // Otherwise the shader is compiled again whenever a weight passes through zero.
      manager.optimizeInfluencers = false;
      if (manager.isUsingTextureForTargets) manager.numMaxInfluencers = manager.numTargets;
      return Array.from({ length: asset.rank }, (_, k) => manager.getTarget(firstTarget + k));
    });
    const taken = new Set<unknown>(this.targets.flat());
    for (const { targetedAnimations: tracks } of groups) {
      const kept = tracks.filter(({ target }) => !taken.has(target));
      // A group needs one track to keep time.
      if (kept.length > 0) tracks.splice(0, tracks.length, ...kept);
      else tracks.splice(1);
    }
  }

  write(weights: Float32Array): void {
    for (const targets of this.targets) for (let k = 0; k < targets.length; k++) targets[k].influence = weights[k];
  }

  private placedBounds(): BoundingSphere {
    const { bounds } = this;
    const world = this.parts.root.getWorldMatrix();
    const { m } = world;
    const scale = Math.max(Math.hypot(m[0], m[1], m[2]), Math.hypot(m[4], m[5], m[6]), Math.hypot(m[8], m[9], m[10]));
    Vector3.TransformCoordinatesToRef(bounds.center, world, bounds.centerWorld);
    bounds.radiusWorld = scale * Vector3.Distance(bounds.center, bounds.maximum);
    return bounds;
  }
}
