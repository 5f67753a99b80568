import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { AbstractMesh } from '@babylonjs/core/Meshes/abstractMesh.js';
import type { BodyState } from '../core/body/body-state.js';
import { canPickDrawn, distanceFromLine, pickDrawn } from './picking.js';

const [origin, direction, centre] = [new Vector3(), new Vector3(), new Vector3()];

/** Writes the centre of a sphere in the world that holds a body as it is now, and returns its radius. */
export function sphereOf(state: BodyState, out: Vector3): number {
  const { toWorld, scale } = state.placement;
  out.set(toWorld[3], toWorld[7], toWorld[11]);
  return scale * state.measureRadius().radius;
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
    const [, accepts, onlyBounds, world = mesh.getWorldMatrix()] = options;
    Vector3.TransformCoordinatesToRef(ray.origin, world, origin);
    Vector3.TransformNormalToRef(ray.direction, world, direction).normalize();
    const radius = sphereOf(state, centre);
    if (distanceFromLine(centre, origin, direction) > radius) return intersects(ray, ...options);
    if (!onlyBounds && canPickDrawn(mesh)) return pickDrawn(mesh, ray, accepts, world);
    mesh.skeleton?.prepare();
    mesh.refreshBoundingInfo({ applySkeleton: true, applyMorph: true });
    return intersects(ray, ...options);
  };
}
