import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { AbstractMesh } from '@babylonjs/core/Meshes/abstractMesh.js';
import type { BodyState } from '../core/body/body-state.js';

const [origin, direction, centre] = [new Vector3(), new Vector3(), new Vector3()];

/** Writes the centre of a sphere in the world that holds a body as it is now, and returns its radius. */
export function sphereOf(state: BodyState, out: Vector3): number {
  const { toWorld, scale } = state.placement;
  out.set(toWorld[3], toWorld[7], toWorld[11]);
  return scale * state.radius();
}

/** How far a point is from a line through `start` along the unit vector `way`. */
export function distanceFromLine(point: Vector3, start: Vector3, way: Vector3): number {
  const along = Vector3.Dot(point, way) - Vector3.Dot(start, way);
  return Math.sqrt(Math.max(0, Vector3.DistanceSquared(point, start) - along * along));
}

/**
 * Babylon culls and picks a mesh by its rest shape. This makes both go by what is drawn. Widening the mesh's own box
 * instead would upset cameras and shadow maps, and refreshing it in every frame would cost more than the dynamics.
 */
export function followDeformation(mesh: AbstractMesh, state: BodyState): void {
  const inFrustum = mesh.isInFrustum.bind(mesh);
  mesh.isInFrustum = (planes) => {
    if (inFrustum(planes)) return true;
    const radius = sphereOf(state, centre);
    return planes.every((plane) => plane.dotCoordinate(centre) > -radius);
  };
  const intersects = mesh.intersects.bind(mesh);
  mesh.intersects = (ray, ...options) => {
    Vector3.TransformCoordinatesToRef(ray.origin, mesh.getWorldMatrix(), origin);
    Vector3.TransformNormalToRef(ray.direction, mesh.getWorldMatrix(), direction).normalize();
    const radius = sphereOf(state, centre);
    if (distanceFromLine(centre, origin, direction) < radius) {
      mesh.skeleton?.prepare(true);
      mesh.refreshBoundingInfo({ applySkeleton: true, applyMorph: true });
    }
    return intersects(ray, ...options);
  };
}
