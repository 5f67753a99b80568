import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { MorphTarget } from '@babylonjs/core/Morph/morphTarget.js';
import { morphWeightsOf } from '../../../shared/format/dynamics.js';
import { MATRIX } from '../../../shared/rig/affine.js';
import type { PlayableClip } from '../../core/asset/asset.js';
import type { BodyState } from '../../core/body/body-state.js';
import { targetsOf } from '../morph-binding.js';
import type { Parts } from '../parts.js';
import { tagOf } from '../tags.js';

/** The weights that one glTF node's meshes take: the baker's, then those of its own targets that a clip animates. */
interface Block {
  /** Where it starts among a member's weights. */
  at: number;
  hasBaked: boolean;
  rest: number[];
  /** For each clip that sets any: [frame][target]. */
  tables: Map<PlayableClip, Float32Array>;
}

/** The morph weights of a crowd's members, the model's own animated ones and a director's included. */
export class MorphWeights {
  /** How many numbers a member has: a whole number of matrices. */
  length = 0;
  private readonly blocks = new Map<unknown, Block>();
  private readonly meshes = new Map<Mesh, { block: Block; targets: MorphTarget[] }>();

  constructor(meshes: Mesh[], { asset, groups, meshes: morphed }: Parts) {
    const clips = asset.dynamics.clips.map(({ name, animation }) => ({
      motion: asset.motion(name),
      tracks: groups.find((group) => tagOf(group)?.index === animation)?.targetedAnimations ?? [],
    }));
    const animated = new Set(clips.flatMap(({ tracks }) => tracks.map(({ target }) => target)));
    for (const mesh of meshes) {
      const all = targetsOf(mesh.morphTargetManager);
      const firstTarget = morphed.find((part) => part.mesh === mesh)?.firstTarget ?? all.length;
      const [own, baked] = [all.slice(0, firstTarget).filter((target) => animated.has(target)), all.slice(firstTarget)];
      if (own.length + baked.length === 0) continue;
      const key = own.length === 0 ? 'baked' : (tagOf(mesh)?.index ?? mesh);
      const block = this.blocks.get(key) ?? {
        at: this.length,
        hasBaked: baked.length > 0,
        rest: own.map(({ influence }) => influence),
        tables: new Map(),
      };
      this.meshes.set(mesh, { block, targets: [...baked, ...own] });
      if (this.blocks.has(key)) continue;
      this.blocks.set(key, block);
      this.length += MATRIX * Math.ceil((own.length + baked.length) / MATRIX);
      for (const { motion, tracks } of clips) {
        const curves = own.map((wanted) => tracks.find(({ target }) => target === wanted)?.animation);
        const valueAt = (i: number) => {
          const curve = curves[i % own.length];
          const time = (Math.floor(i / own.length) * motion.duration) / motion.steps;
          return curve?.evaluate(time * curve.framePerSecond) ?? block.rest[i % own.length];
        };
        if (curves.some(Boolean))
          block.tables.set(
            motion,
            new Float32Array((motion.steps + 1) * own.length).map((_, i) => valueAt(i)),
          );
      }
    }
  }

  /** The targets of a mesh that members move, and the matrix at which their weights start. */
  of(mesh: Mesh): { targets: MorphTarget[]; first: number } {
    const { block, targets = [] } = this.meshes.get(mesh) ?? {};
    return { targets, first: (block?.at ?? 0) / MATRIX };
  }

  write(state: BodyState, out: Float32Array, to: number): void {
    if (this.length === 0) return;
    const { playback, tables } = state;
    for (const { at, hasBaked, rest, tables: curves } of this.blocks.values()) {
      if (hasBaked) morphWeightsOf(tables.dynamics, state.readShape(state.shared.workspace.shape), out, to + at);
      const first = to + at + (hasBaked ? tables.asset.targets : 0);
      for (let k = 0; k < rest.length; k++) out[first + k] = rest[k];
      for (let n = 0; n < playback.count; n++) {
        const layer = playback.layers[n];
        const table = curves.get(layer.motion);
        if (!table) continue;
        const exact = playback.locate(layer).phase * layer.motion.steps;
        const frame = Math.min(Math.floor(exact), layer.motion.steps - 1);
        const { weight } = layer;
        for (let k = 0, i = frame * rest.length; k < rest.length; k++, i++)
          out[first + k] += weight * (table[i] + (exact - frame) * (table[i + rest.length] - table[i]) - rest[k]);
      }
    }
  }
}
