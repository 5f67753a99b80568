// The floor, the wall and the stands, and what Havok knows of them.
import { Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { CreateBox } from '@babylonjs/core/Meshes/Builders/boxBuilder.js';
import { CreateLathe } from '@babylonjs/core/Meshes/Builders/latheBuilder.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { PhysicsMotionType } from '@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js';
import { PhysicsBody } from '@babylonjs/core/Physics/v2/physicsBody.js';
import { PhysicsShapeBox } from '@babylonjs/core/Physics/v2/physicsShape.js';
import type { Scene } from '@babylonjs/core/scene.js';
import { merge } from './paint.js';
import type { View } from './view.js';

/** In metres, to the inside of the wall. */
export const ARENA_RADIUS = 6;
/** Where onlookers stand. */
export const TIERS = [
  { radius: 7.1, height: 0.5 },
  { radius: 8.4, height: 1.15 },
];

/** Angles around the arena, from the side nearest to the camera. */
const ANGLES = Array.from({ length: 36 }, (_, i) => (2 * Math.PI * i) / 36);

export function around(angle: number, radius: number, height = 0): Vector3 {
  return new Vector3(radius * Math.sin(angle), height, radius * Math.cos(angle));
}

function addColliders(scene: Scene): void {
  const addBox = (centre: Vector3, angle: number, size: Vector3) => {
    const body = new PhysicsBody(new TransformNode('collider', scene), PhysicsMotionType.STATIC, false, scene);
    body.shape = new PhysicsShapeBox(centre, Quaternion.FromEulerAngles(0, angle, 0), size, scene);
  };
  addBox(new Vector3(0, -1, 0), 0, new Vector3(20, 2, 20));
  // Far higher than the wall that is drawn, so that nothing gets out.
  for (const angle of ANGLES) addBox(around(angle, ARENA_RADIUS + 1, 5), angle, new Vector3(1.5, 10, 2));
}

export function buildArena(scene: Scene, view: View): void {
  const ring = (inner: number, outer: number): Mesh =>
    CreateLathe('ring', { shape: [new Vector3(outer, 0, 0), new Vector3(inner, 0, 0)], tessellation: 64 }, scene);
  const block = (angle: number, radius: number, top: number, width: number, height: number, depth: number): Mesh => {
    const mesh = CreateBox('block', { width, height, depth }, scene);
    mesh.position = around(angle, radius, top - height / 2);
    mesh.rotation.y = angle;
    return mesh;
  };
  const floor = merge('floor', {
    '#8fbf6a': [ring(ARENA_RADIUS + 0.2, 60)],
    '#d9b27c': [ring(0.001, 0.7), ring(1.9, 2.1), ring(5.3, ARENA_RADIUS + 0.2)],
    '#e8c896': [ring(0.7, 1.9), ring(2.1, 5.3)],
  });
  floor.receiveShadows = true;

  const far = ANGLES.filter((angle) => Math.cos(angle) < 0.4);
  const banners = (first: number) =>
    far.filter((_, i) => i % 4 === first).map((angle) => block(angle, 9.05, 3.3, 0.9, 1.7, 0.06));
  const stands = merge('stands', {
    '#b9a9a6': ANGLES.map((angle) => block(angle, ARENA_RADIUS + 0.2, 0.6, 1.02, 0.6, 0.4)),
    '#e3d6c6': ANGLES.map((angle) => block(angle, ARENA_RADIUS + 0.2, 0.72, 1.13, 0.12, 0.52)),
    '#a2909a': TIERS.flatMap(({ radius, height }) =>
      far.map((angle) => block(angle, radius, height, 1.6, height, 1.4)),
    ),
    '#c7b5ab': far.map((angle) => block(angle, 9.3, 3.4, 1.68, 3.4, 0.4)),
    '#d8c8ba': far.map((angle) => block(angle, 9.3, 3.8, 0.9, 0.4, 0.4)),
    '#d9534f': banners(0),
    '#3f7fd0': banners(2),
  });
  view.show([stands], 0);
  addColliders(scene);
}
