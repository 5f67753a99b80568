import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { MorphTarget } from '@babylonjs/core/Morph/morphTarget.js';

const KINDS = ['position', 'normal'] as const;

/** What a target adds to a mesh's positions or normals. Babylon stores the sum. */
export function deltasOf(target: MorphTarget, kind: (typeof KINDS)[number], base: ArrayLike<number>): Float32Array {
  const values = kind === 'position' ? target.getPositions() : target.getNormals();
  return values ? Float32Array.from(values).map((value, i) => value - base[i]) : new Float32Array(base.length);
}

/** Morphs a mesh on the processor. Without morph textures, Babylon would silently draw only eight targets. */
export class CpuMorph {
  private readonly drawn: number[];
  private readonly attributes: { kind: string; base: Float32Array; deltas: Float32Array[]; sum: Float32Array }[];

  /** Takes the targets off the mesh. Animations still set their influences. */
  constructor(
    private readonly mesh: Mesh,
    private readonly targets: MorphTarget[],
  ) {
    mesh.morphTargetManager = null;
    mesh.makeGeometryUnique();
    this.drawn = targets.map(() => 0);
    this.attributes = KINDS.filter((kind) => mesh.isVerticesDataPresent(kind)).map((kind) => {
      const base = Float32Array.from(mesh.getVerticesData(kind) ?? []);
      mesh.setVerticesData(kind, base.slice(), true, 3);
      return { kind, base, deltas: targets.map((target) => deltasOf(target, kind, base)), sum: base.slice() };
    });
  }

  update(): void {
    const { targets, drawn } = this;
    if (targets.every(({ influence }, k) => influence === drawn[k])) return;
    for (let k = 0; k < targets.length; k++) drawn[k] = targets[k].influence;
    for (const { kind, base, deltas, sum } of this.attributes) {
      sum.set(base);
      for (let k = 0; k < deltas.length; k++) {
        const [delta, weight] = [deltas[k], drawn[k]];
        for (let i = 0; weight !== 0 && i < sum.length; i++) sum[i] += weight * delta[i];
      }
      this.mesh.updateVerticesData(kind, sum);
    }
  }
}
