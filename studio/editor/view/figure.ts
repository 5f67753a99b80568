import { VertexBuffer } from '@babylonjs/core/Buffers/buffer.js';
import type { Ray } from '@babylonjs/core/Culling/ray.js';
import { Material } from '@babylonjs/core/Materials/material.js';
import { StandardMaterial } from '@babylonjs/core/Materials/standardMaterial.js';
import { Color3 } from '@babylonjs/core/Maths/math.color.js';
import type { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { vec3 } from 'gl-matrix';
import { leastBy } from '../../../baker/base/collections.js';
import { type Point3, pointAt, squaredDistance } from '../../../baker/base/geometry/points.js';
import { areaVector } from '../../../baker/base/geometry/triangles.js';
import type { SurfaceView } from '../../protocol/calls.js';

export interface Hit {
  /** The nearest of the triangle that was hit. */
  vertex: number;
  point: Vector3;
  /** Where that point of the surface is at rest. */
  rest: Point3;
}

/** The model's surface in any shape and colours, moved on the processor. */
export class SurfaceFigure {
  readonly mesh: Mesh;
  positions: Float32Array;

  constructor(
    private readonly shape: SurfaceView,
    colours: Float32Array,
    parent: TransformNode,
  ) {
    const material = Object.assign(new StandardMaterial('figure', parent.getScene()), {
      diffuseColor: Color3.White().scale(0.25),
      emissiveColor: Color3.White().scale(0.48),
      specularColor: Color3.White().scale(0.04),
      backFaceCulling: false,
      twoSidedLighting: true,
    });
    this.mesh = Object.assign(new Mesh('figure', parent.getScene()), {
      material,
      parent,
      alwaysSelectAsActiveMesh: true,
    });
    this.mesh.sideOrientation = Material.CounterClockWiseSideOrientation;
    this.positions = shape.positions;
    this.mesh.setVerticesData(VertexBuffer.PositionKind, shape.positions.slice(), true);
    this.mesh.setVerticesData(VertexBuffer.NormalKind, this.normals(), true);
    this.mesh.setVerticesData(VertexBuffer.ColorKind, colours.slice(), true);
    this.mesh.setIndices(shape.triangles);
  }

  move(positions: Float32Array): void {
    this.positions = positions;
    this.mesh.updateVerticesData(VertexBuffer.PositionKind, positions, true);
    this.mesh.updateVerticesData(VertexBuffer.NormalKind, this.normals());
  }

  paint(colours: Float32Array): void {
    this.mesh.updateVerticesData(VertexBuffer.ColorKind, colours);
  }

  /** `ray` is in the world, and the hit in the figure's own space. */
  pick(ray: Ray): Hit | undefined {
    const found = this.mesh.isEnabled() ? ray.intersectsMesh(this.mesh) : undefined;
    const point = found?.pickedPoint?.subtract(this.mesh.getAbsolutePosition());
    if (!found || !point) return undefined;
    const corners = pointAt(this.shape.triangles, found.faceId);
    const weights = [found.bu, found.bv, 1 - found.bu - found.bv];
    const rest: Point3 = [0, 0, 0];
    for (const [i, corner] of corners.entries())
      vec3.scaleAndAdd(rest, rest, pointAt(this.shape.positions, corner), weights[i]);
    return {
      point,
      rest,
      vertex: leastBy(corners, (vertex) => squaredDistance(this.positions, vertex, point.asArray())),
    };
  }

  /** The shader makes them unit vectors. */
  private normals(): Float32Array {
    const { triangles, smoothing } = this.shape;
    const normals = new Float32Array(this.positions.length);
    for (let at = 0; at < triangles.length; at += 3) {
      const area = areaVector(this.positions, triangles[at], triangles[at + 1], triangles[at + 2]);
      for (let i = 0; i < 9; i++)
        normals[3 * smoothing[triangles[at + Math.floor(i / 3)]] + (i % 3)] += 1e6 * area[i % 3];
    }
    for (let i = 0; i < normals.length; i++) normals[i] = normals[3 * smoothing[Math.floor(i / 3)] + (i % 3)];
    return normals;
  }
}
