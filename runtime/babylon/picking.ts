import type { IntersectionInfo } from '@babylonjs/core/Collisions/intersectionInfo.js';
import { PickingInfo } from '@babylonjs/core/Collisions/pickingInfo.js';
import type { Ray, TrianglePickingPredicate } from '@babylonjs/core/Culling/ray.js';
import { type Matrix, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { AbstractMesh } from '@babylonjs/core/Meshes/abstractMesh.js';
import { MATRIX } from '../../shared/rig/affine.js';
import { targetsOf } from './morph-binding.js';
import { type TriangleCluster, TriangleClusters } from './triangle-clusters.js';

/** Skin weights sum to 1 only nearly. */
const MARGIN = 1.02;

/** By a mesh's buffer of positions. */
const known = new WeakMap<object, TriangleClusters>();
const [centre, other, rest, way] = [new Vector3(), new Vector3(), new Vector3(), new Vector3()];
const corners = [new Vector3(), new Vector3(), new Vector3()];

/** Adds a point's image under one of the matrices, times a weight. */
function addMoved(m: Float32Array, bone: number, { x, y, z }: Vector3, weight: number, out: Vector3): Vector3 {
  const at = MATRIX * bone;
  return out.addInPlaceFromFloats(
    weight * (m[at] * x + m[at + 4] * y + m[at + 8] * z + m[at + 12]),
    weight * (m[at + 1] * x + m[at + 5] * y + m[at + 9] * z + m[at + 13]),
    weight * (m[at + 2] * x + m[at + 6] * y + m[at + 10] * z + m[at + 14]),
  );
}

/** A bound on how much one of the matrices lengthens anything, by Gershgorin's circles. It is exact without shear. */
function stretchOf(m: Float32Array, bone: number): number {
  let most = 0;
  for (let i = MATRIX * bone, end = i + 12; i < end; i += 4) {
    let sum = 0;
    for (let j = end - 12; j < end; j += 4) sum += Math.abs(m[i] * m[j] + m[i + 1] * m[j + 1] + m[i + 2] * m[j + 2]);
    most = Math.max(most, sum);
  }
  return Math.sqrt(most);
}

/** How far a point is from a line through `start` along the unit vector `way`. */
export function distanceFromLine(point: Vector3, start: Vector3, way: Vector3): number {
  const along = Vector3.Dot(point, way) - Vector3.Dot(start, way);
  return Math.sqrt(Math.max(0, Vector3.DistanceSquared(point, start) - along * along));
}

/** Whether `pickDrawn` can take a mesh: plain triangles, whose positions the game does not rewrite. */
export function canPickDrawn(mesh: AbstractMesh): boolean {
  const isRewritten = mesh.geometry?.getVertexBuffer('position')?.isUpdatable() ?? true;
  return !isRewritten && mesh.subMeshes?.length === 1 && (mesh.material?.fillMode ?? 0) <= 1;
}

/** As `mesh.intersects`, for the mesh as its bones and morph targets have it. The ray is in the mesh's space. */
export function pickDrawn(
  mesh: AbstractMesh,
  ray: Ray,
  accepts: TrianglePickingPredicate | undefined,
  world: Matrix,
): PickingInfo {
  const key = mesh.geometry?.getVertexBuffer('position') as object;
  const shape = known.get(key) ?? new TriangleClusters(mesh);
  known.set(key, shape);
  mesh.skeleton?.prepare();
  const matrices = shape.influences.length > 0 ? mesh.skeleton?.getTransformMatrices(mesh) : undefined;
  const targets = targetsOf(mesh.morphTargetManager);
  const stretches: number[] = [];
  let nearest = undefined as IntersectionInfo | undefined;
  ray.direction.normalizeToRef(way);

  const place = (vertex: number, out: Vector3) => {
    rest.copyFrom(other.fromArray(shape.positions, 3 * vertex));
    for (const target of targets) {
      const moved = target.influence === 0 ? null : target.getPositions();
      if (moved)
        out
          .fromArray(moved, 3 * vertex)
          .subtractInPlace(other)
          .scaleAndAddToRef(target.influence, rest);
    }
    if (!matrices) return out.copyFrom(rest);
    out.setAll(0);
    for (const { bones, weights } of shape.influences)
      for (let i = 4 * vertex; i < 4 * vertex + 4; i++)
        if (weights[i] > 0) addMoved(matrices, bones[i], rest, weights[i], out);
    return out;
  };

  // A skinned vertex lies between its bones' images of it, so a sphere around those of a cluster's holds it.
  const isNear = (cluster: TriangleCluster) => {
    let { radius } = cluster;
    for (let k = 0; k < targets.length; k++)
      radius += Math.abs(targets[k].influence) * (cluster.morphs[k] ?? Infinity) || 0;
    let reach = radius;
    centre.copyFrom(cluster.centre);
    for (let i = 0; matrices && i < cluster.bones.length; i++) {
      const bone = cluster.bones[i];
      addMoved(matrices, bone, cluster.centre, 1, other.setAll(0));
      if (i === 0) centre.copyFrom(other);
      stretches[bone] ??= stretchOf(matrices, bone);
      reach = Math.max(i === 0 ? 0 : reach, Vector3.Distance(centre, other) + radius * stretches[bone]);
    }
    return distanceFromLine(centre, ray.origin, way) <= MARGIN * reach;
  };

  const visit = (cluster: TriangleCluster) => {
    if (!isNear(cluster)) return;
    shape.halvesOf(cluster)?.forEach(visit);
    for (const triangle of cluster.triangles) {
      const a = shape.corners[3 * triangle];
      const b = shape.corners[3 * triangle + 1];
      const c = shape.corners[3 * triangle + 2];
      const hit = ray.intersectsTriangle(place(a, corners[0]), place(b, corners[1]), place(c, corners[2]));
      if (!hit || hit.distance >= (nearest?.distance ?? Infinity)) continue;
      if (accepts && !accepts(corners[0], corners[1], corners[2], ray, a, b, c)) continue;
      nearest = Object.assign(hit, { faceId: triangle });
    }
  };

  shape.roots.forEach(visit);
  if (!nearest) return new PickingInfo();
  const { bu, bv, faceId } = nearest;
  const pickedPoint = Vector3.TransformCoordinates(ray.direction.scale(nearest.distance).add(ray.origin), world);
  const distance = Vector3.Distance(pickedPoint, Vector3.TransformCoordinatesToRef(ray.origin, world, other));
  const found = { hit: true, distance, pickedPoint, pickedMesh: mesh, bu, bv, faceId, subMeshFaceId: faceId };
  return Object.assign(new PickingInfo(), found);
}
