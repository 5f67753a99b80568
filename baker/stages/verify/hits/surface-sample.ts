import type { Document, Node } from '@gltf-transform/core';
import type { Asset, Body } from '../../../../runtime/core/index.js';
import { norm } from '../../../../shared/algebra/vector.js';
import { AFFINE, place, turn } from '../../../../shared/rig/affine.js';
import { Pose, TRS } from '../../../../shared/rig/pose.js';
import { range } from '../../../base/collections.js';
import { type Point3, pointAt } from '../../../base/geometry/points.js';
import { areaVector } from '../../../base/geometry/triangles.js';
import { trianglesOf } from '../../../model/surface/part.js';
import { type Part, type Surface, shownMeshNodes } from '../../../model/surface/surface.js';

const TRIANGLES = 1000;

interface Corner {
  part: Part;
  vertex: number;
}

/** Triangles at even steps of area, so a large one comes up several times. Three corners for each. */
function sampleCorners(parts: Part[]): Corner[] {
  const meshes = parts.map((part) => {
    const triangles = part.follows ? trianglesOf(part.primitive, part.count) : part.triangles;
    const areaOf = (_: number, t: number) => norm(areaVector(part.positions, ...pointAt(triangles, t)));
    return { part, triangles, areas: new Float64Array(triangles.length / 3).map(areaOf) };
  });
  const total = meshes.reduce((sum, { areas }) => areas.reduce((a, b) => a + b, sum), 0);
  const corners: Corner[] = [];
  let passed = 0;
  for (const { part, triangles, areas } of meshes) {
    for (let t = 0; t < areas.length; t++) {
      passed += areas[t];
      while ((corners.length / 3 + 0.5) * total < passed * TRIANGLES)
        corners.push(...pointAt(triangles, t).map((vertex) => ({ part, vertex })));
    }
  }
  return corners;
}

/** Triangles that each stand for an equal share of a baked file's surface, drawn as an engine would draw them. */
export class SurfaceSample {
  /** The mesh of each triangle. */
  readonly nodes: Node[];
  private readonly corners: Corner[];
  /** For each corner: what each of the baker's morph targets adds at rest, three numbers each, in the scene's units. */
  private readonly deltas: Float64Array[];
  private readonly pose: Pose;
  /** For each node of the pose: its place among the asset's, or -1. */
  private readonly slots: number[];

  /** The document is the baked one, with its morph targets. */
  constructor(
    asset: Asset,
    document: Document,
    private readonly surface: Surface,
  ) {
    const all = document.getRoot().listNodes();
    const firstTargets = new Map(asset.dynamics.meshes.map(({ node, firstTarget }) => [all[node], firstTarget]));
    this.corners = sampleCorners(
      shownMeshNodes(document).flatMap((node) => surface.parts.filter((part) => part.node === node)),
    );
    this.nodes = range(this.corners.length / 3).map((t) => this.corners[3 * t].part.node);
    const targetsOf = new Map(
      surface.parts.map((part) => {
        const targets = part.primitive.listTargets().slice(firstTargets.get(part.node) ?? Infinity);
        return [part, targets.slice(0, asset.targets).map((target) => target.getAttribute('POSITION'))];
      }),
    );
    this.deltas = this.corners.map(({ part, vertex }) => {
      const deltas = new Float64Array(3 * asset.targets);
      for (const [k, target] of targetsOf.get(part)?.entries() ?? []) {
        const [x, y, z] = target?.getElement(vertex, [0, 0, 0]) ?? [0, 0, 0];
        for (let axis = 0; axis < 3; axis++) deltas[3 * k + axis] = turn(part.toScene[vertex], 0, axis, x, y, z);
      }
      return deltas;
    });
    this.pose = new Pose(surface.skeleton, surface.frame);
    this.slots = surface.skeleton.nodes.map((node) => asset.nodes.indexOf(node));
  }

  /** Where the corners of some triangles are in the scene, given what a body shows. Nine numbers for each. */
  draw({ pose: locals, weights }: Pick<Body, 'pose' | 'weights'>, triangles = range(this.nodes.length)): Float64Array {
    const { pose } = this;
    for (const [node, slot] of this.slots.entries())
      if (slot >= 0) pose.locals.set(locals.subarray(TRS * slot, TRS * (slot + 1)), TRS * node);
    pose.update();
    const drawn = new Float64Array(9 * triangles.length);
    for (let i = 0; 3 * i < drawn.length; i++)
      drawn.set(this.drawCorner(3 * triangles[Math.floor(i / 3)] + (i % 3), weights), 3 * i);
    return drawn;
  }

  private drawCorner(corner: number, weights: Float32Array): Point3 {
    const { positions, skin, frame } = this.surface;
    const vertex = this.corners[corner].part.first + this.corners[corner].vertex;
    const deltas = this.deltas[corner];
    const morphed = pointAt(positions, vertex);
    for (let k = 0; k < weights.length; k++)
      for (let axis = 0; axis < 3; axis++) morphed[axis] += (weights[k] * deltas[3 * k + axis]) / frame.size;
    const drawn: Point3 = [frame.centre[0], frame.centre[1], frame.centre[2]];
    for (const { bone, weight } of skin[vertex]) {
      for (let axis = 0; axis < 3; axis++)
        drawn[axis] +=
          frame.size * weight * place(this.pose.bones, bone * AFFINE, axis, morphed[0], morphed[1], morphed[2]);
    }
    return drawn;
  }
}
