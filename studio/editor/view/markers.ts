import { VertexBuffer } from '@babylonjs/core/Buffers/buffer.js';
import { StandardMaterial } from '@babylonjs/core/Materials/standardMaterial.js';
import { Color3 } from '@babylonjs/core/Maths/math.color.js';
import { CreateSphere } from '@babylonjs/core/Meshes/Builders/sphereBuilder.js';
import { LinesMesh } from '@babylonjs/core/Meshes/linesMesh.js';
import { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import type { Point3 } from '../../../baker/base/geometry/points.js';

export interface Ball {
  centre: Point3;
  radius: number;
  colour: Point3;
}

/** In radii of its ball. */
const RIM_RADIUS = 1.25;

function flatSphere(parent: TransformNode, radius: number, alpha: number, sideOrientation: number): Mesh {
  const scene = parent.getScene();
  const material = Object.assign(new StandardMaterial('ball', scene), { disableLighting: true, alpha });
  const sphere = CreateSphere('ball', { diameter: 2 * radius, segments: 10, sideOrientation }, scene);
  return Object.assign(sphere, { material, parent, renderingGroupId: 1 });
}

/** Coloured balls that are seen through the model. */
export class Balls {
  private readonly meshes: Mesh[] = [];

  constructor(
    private readonly parent: TransformNode,
    private readonly look: { alpha: number; rim?: boolean },
  ) {}

  show(balls: Ball[]): void {
    while (this.meshes.length < balls.length) {
      const ball = flatSphere(this.parent, 1, this.look.alpha, Mesh.FRONTSIDE);
      // The inside of a larger, black one shows round it, even on a model of the ball's own colour.
      if (this.look.rim) flatSphere(ball, RIM_RADIUS, 1, Mesh.BACKSIDE);
      this.meshes.push(ball);
    }
    for (const [i, mesh] of this.meshes.entries()) {
      mesh.setEnabled(i < balls.length);
      if (i >= balls.length) continue;
      mesh.position.fromArray(balls[i].centre);
      mesh.scaling.setAll(balls[i].radius);
      (mesh.material as StandardMaterial).emissiveColor.fromArray(balls[i].colour);
    }
  }
}

/** The cage's edges. */
export class Wires {
  private mesh: LinesMesh | undefined;
  private edges: Uint32Array | undefined;

  constructor(private readonly parent: TransformNode) {}

  show(wires?: { positions: Float32Array; edges: Uint32Array }): void {
    if (wires && wires.edges === this.edges)
      return void this.mesh?.updateVerticesData(VertexBuffer.PositionKind, wires.positions);
    this.mesh?.dispose();
    [this.mesh, this.edges] = [wires && new LinesMesh('cage', this.parent.getScene(), this.parent), wires?.edges];
    if (!wires || !this.mesh) return;
    Object.assign(this.mesh, { color: new Color3(0.3, 0.27, 0.45), alwaysSelectAsActiveMesh: true });
    this.mesh.setVerticesData(VertexBuffer.PositionKind, wires.positions, true).setIndices(wires.edges, null);
  }
}
