// The entry `supple/havok`. It works through Babylon's physics classes, so the game brings and starts Havok itself.
import { Matrix, Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import {
  type IPhysicsCollisionEvent,
  PhysicsMotionType,
  PhysicsPrestepType,
} from '@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js';
import { PhysicsBody } from '@babylonjs/core/Physics/v2/physicsBody.js';
import { PhysicsShapeConvexHull } from '@babylonjs/core/Physics/v2/physicsShape.js';
import { checkNumber } from '../core/base/checks.js';
import type { Anchor } from '../core/index.js';
import type { SuppleCharacter } from './character.js';
import { findPatches } from './patches.js';

export interface PhysicsOptions {
  /** A body that the game has made for the character, such as a capsule. By default, hulls that follow its surface. */
  body?: PhysicsBody;
  /** Of those hulls; 0.5 by default. */
  restitution?: number;
  friction?: number;
  /** A factor on the impulses that reach the flesh; 1 by default. */
  strength?: number;
}

export interface PhysicsLink {
  readonly bodies: readonly PhysicsBody[];
  /** Removes the hulls; a body that the game gave stays. Disposing the character does this too. */
  dispose(): void;
}

interface Hull {
  body: PhysicsBody;
  anchor: Anchor;
  /** The inverse of the anchor's world matrix when the hull was made. */
  fromStart: Matrix;
}

/** A hull that goes further than this share of size in a frame is put there, and sweeps nothing aside. */
const JUMP = 0.25;

const [matrix, located] = [new Matrix(), new Float64Array(16)];
const [position, impulse] = [new Vector3(), new Vector3()];

function worldMatrixOf(character: SuppleCharacter, anchor: Anchor): Matrix {
  return Matrix.FromArrayToRef(character.body.locate(anchor, located), 0, matrix).multiplyToRef(
    character.root.getWorldMatrix(),
    matrix,
  );
}

function createHulls(character: SuppleCharacter, material: { restitution: number; friction: number }): Hull[] {
  const scene = character.root.getScene();
  const toWorld = character.root.computeWorldMatrix(true);
  return findPatches(character.body).map((points) => {
    const anchor = character.body.anchor(points[0]);
    const start = worldMatrixOf(character, anchor);
    const node = new TransformNode('supple hull', scene);
    start.getTranslationToRef(node.position);
    node.rotationQuaternion = new Quaternion();
    const corners = points.flatMap((point) =>
      Vector3.TransformCoordinates(Vector3.FromArray(point), toWorld).subtract(node.position).asArray(),
    );
    const cloud = new Mesh('supple hull', scene);
    cloud.setVerticesData('position', corners);
    const body = new PhysicsBody(node, PhysicsMotionType.ANIMATED, false, scene);
    body.shape = Object.assign(new PhysicsShapeConvexHull(cloud, scene), { material });
    body.disableSync = true;
    cloud.dispose();
    return { body, anchor, fromStart: Matrix.Invert(start) };
  });
}

function moveHull(character: SuppleCharacter, { body, anchor, fromStart }: Hull): void {
  const node = body.transformNode;
  const now = worldMatrixOf(character, anchor);
  const jumped =
    Vector3.Distance(now.getTranslationToRef(position), node.position) > JUMP * character.body.state.placement.scale;
  node.position.copyFrom(position);
  fromStart.multiplyToRef(now, now).decompose(undefined, node.rotationQuaternion as Quaternion);
  node.rotationQuaternion?.normalize();
  node.computeWorldMatrix(true);
  body.setPrestepType(jumped ? PhysicsPrestepType.TELEPORT : PhysicsPrestepType.ACTION);
}

/**
 * Lets the scene's physics bodies bounce off a character, and their blows deform it.
 *
 * @example
 * scene.enablePhysics(gravity, new HavokPlugin(true, await HavokPhysics()));
 * connectPhysics(fox, { restitution: 0.6 });
 */
export function connectPhysics(
  character: SuppleCharacter,
  { body, restitution = 0.5, friction = 0.5, strength = 1 }: PhysicsOptions = {},
): PhysicsLink {
  for (const [name, value] of Object.entries({ restitution, friction, strength })) checkNumber(name, value, 0);
  const scene = character.root.getScene();
  if (scene.getPhysicsEngine?.()?.getPluginVersion() !== 2)
    throw new Error('The scene has no Havok physics. Call scene.enablePhysics first.');
  const hulls = body ? [] : createHulls(character, { restitution, friction });
  const bodies = body ? [body] : hulls.map((hull) => hull.body);
  const feel = ({ point, normal, impulse: size }: IPhysicsCollisionEvent) => {
    // The normal points out of the body that is told.
    if (point && normal && size > 0) character.applyImpulse(normal.scaleToRef(-strength * size, impulse), point);
  };
  for (const each of bodies) each.setCollisionCallbackEnabled(true);
  const observers = [
    ...bodies.map((each) => each.getCollisionObservable().add(feel)),
    scene.onBeforePhysicsObservable.add(() => {
      for (const hull of hulls) moveHull(character, hull);
    }),
    character.root.onDisposeObservable.add(() => dispose()),
  ];
  const dispose = () => {
    for (const observer of observers.splice(0)) observer.remove();
    for (const { body: hull } of hulls.splice(0)) {
      const { shape, transformNode } = hull;
      hull.dispose();
      shape?.dispose();
      transformNode.dispose();
    }
  };
  return { bodies, dispose };
}
