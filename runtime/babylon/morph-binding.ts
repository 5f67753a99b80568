import type { InternalTexture } from '@babylonjs/core/Materials/Textures/internalTexture.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { MorphTarget } from '@babylonjs/core/Morph/morphTarget.js';
import type { MorphTargetManager } from '@babylonjs/core/Morph/morphTargetManager.js';
import { CpuMorph } from './cpu-morph.js';
import type { Parts } from './parts.js';
import { fitVertexBuffers } from './vertex-buffers.js';

export function targetsOf(manager: MorphTargetManager | null): MorphTarget[] {
  return manager ? Array.from({ length: manager.numTargets }, (_, k) => manager.getTarget(k)) : [];
}

/** By the positions of a mesh's first target, which its copies share. */
const sharedTextures = new WeakMap<object, InternalTexture>();

/** Babylon gives each copy of a mesh a texture of its morph targets, and keeps the numbers too. One serves them all. */
function shareTexture(manager: MorphTargetManager): void {
  const texture = manager._targetStoreTexture;
  const own = texture?.getInternalTexture();
  const key = own && manager.getTarget(0).getPositions();
  if (!texture || !own || !key) return;
  const shared = sharedTextures.get(key);
  if (!shared || shared._references === 0 || shared.getEngine() !== own.getEngine() || shared.depth !== own.depth)
    sharedTextures.set(key, own);
  else if (shared !== own) {
    shared.incrementReferences();
    texture._texture = shared;
    own.dispose();
  }
}

/** Takes over the baker's morph targets of a model. */
export class MorphBinding {
  /** For each mesh. */
  private readonly targets: MorphTarget[][];
  private readonly fallbacks: CpuMorph[] = [];

  constructor({ meshes, groups }: Parts) {
    this.targets = meshes.map(({ mesh, firstTarget }) => {
      const manager = mesh.morphTargetManager as MorphTargetManager;
      const targets = targetsOf(manager);
      // Otherwise the shader is compiled again whenever a weight passes through zero.
      manager.optimizeInfluencers = false;
      if (manager.isUsingTextureForTargets) {
        manager.numMaxInfluencers = manager.numTargets;
        // The container's own mesh, which this one was copied from, has a texture too.
        for (const owner of [(mesh as Mesh).source?.morphTargetManager, manager]) if (owner) shareTexture(owner);
        fitVertexBuffers(mesh as Mesh);
      } else if (mesh.getEngine().getRenderingCanvas()) this.fallbacks.push(new CpuMorph(mesh as Mesh, targets));
      // An engine without a canvas draws nothing, but would still log that it is out of vertex attributes.
      else manager.enableNormalMorphing = false;
      return targets.slice(firstTarget);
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
    for (const fallback of this.fallbacks) fallback.update();
  }
}
