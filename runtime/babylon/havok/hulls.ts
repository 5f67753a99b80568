import { Matrix, Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { PhysicsMotionType, PhysicsPrestepType } from '@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js';
import { PhysicsBody } from '@babylonjs/core/Physics/v2/physicsBody.js';
import type { PhysicsMaterial } from '@babylonjs/core/Physics/v2/physicsMaterial.js';
import { PhysicsShapeConvexHull } from '@babylonjs/core/Physics/v2/physicsShape.js';
import { isRegular } from '../../core/adapter/world-space.js';
import type { Anchor } from '../../core/index.js';
import type { SuppleCharacter } from '../character.js';
import { findPatches } from './patches.js';

/** A hull that goes further than this share of size in a frame is put there, and sweeps nothing aside. */
const JUMP = 0.25;

const [matrix, located, position] = [new Matrix(), new Float64Array(16), new Vector3()];

/** A body on a node of its own, whose shape is the convex hull of some points around that node. */
export function createHullBody(
  node: TransformNode,
  points: number[],
  motion: PhysicsMotionType,
  material: PhysicsMaterial,
): PhysicsBody {
  const scene = node.getScene();
  const cloud = new Mesh(node.name, scene);
  cloud.setVerticesData('position', points);
  node.rotationQuaternion = new Quaternion();
  const body = new PhysicsBody(node, motion, false, scene);
  body.shape = Object.assign(new PhysicsShapeConvexHull(cloud, scene), { material });
  cloud.dispose();
  return body;
}

export function disposeHullBody(body: PhysicsBody): void {
  const { shape, transformNode } = body;
  body.dispose();
  shape?.dispose();
  transformNode.dispose();
}

/** Takes a body out of all collisions, and puts it back with the filters that it had. */
export class Solidity {
  private masks: [number, number] | undefined;

  constructor(private readonly body: PhysicsBody) {}

  /** Says whether that changed anything. */
  set(solid: boolean): boolean {
    const { shape } = this.body;
    if (!shape || solid === (this.masks === undefined)) return false;
    const own: [number, number] = [shape.filterMembershipMask, shape.filterCollideMask];
    [shape.filterMembershipMask, shape.filterCollideMask] = this.masks ?? [0, 0];
    this.masks = solid ? undefined : own;
    return true;
  }
}

/** A convex body that follows one patch of a character's surface. */
export class Hull {
  readonly body: PhysicsBody;
  private readonly solidity: Solidity;
  private readonly anchor: Anchor;
  /** The inverse of the anchor's world matrix when the hull was made. */
  private readonly fromStart: Matrix;

  static around(character: SuppleCharacter, material: PhysicsMaterial): Hull[] {
    return findPatches(character.body).map((points) => new Hull(character, points, material));
  }

  private constructor(
    private readonly character: SuppleCharacter,
    points: number[][],
    material: PhysicsMaterial,
  ) {
    const toWorld = character.root.computeWorldMatrix(true);
    const node = new TransformNode('supple hull', character.root.getScene());
    this.anchor = character.body.anchor(points[0]);
    this.fromStart = Matrix.Invert(this.locate());
    this.locate().getTranslationToRef(node.position);
    const corners = points.flatMap((point) =>
      Vector3.TransformCoordinates(Vector3.FromArray(point), toWorld).subtract(node.position).asArray(),
    );
    this.body = createHullBody(node, corners, PhysicsMotionType.ANIMATED, material);
    this.body.disableSync = true;
    this.solidity = new Solidity(this.body);
  }

  /** Before each step of the physics. */
  follow(enabled: boolean): void {
    const { body } = this;
    const returned = this.solidity.set(enabled);
    const now = enabled ? this.locate() : undefined;
    if (!now || !isRegular(now.m)) {
      body.setPrestepType(PhysicsPrestepType.TELEPORT);
      return;
    }
    const node = body.transformNode;
    const distance = Vector3.Distance(now.getTranslationToRef(position), node.position);
    const jumped = returned || distance > JUMP * this.character.body.state.placement.scale;
    node.position.copyFrom(position);
    this.fromStart.multiplyToRef(now, now).decompose(undefined, node.rotationQuaternion as Quaternion);
    node.rotationQuaternion?.normalize();
    node.computeWorldMatrix(true);
    body.setPrestepType(jumped ? PhysicsPrestepType.TELEPORT : PhysicsPrestepType.ACTION);
  }

  private locate(): Matrix {
    const { body, root } = this.character;
    return Matrix.FromArrayToRef(body.locate(this.anchor, located), 0, matrix).multiplyToRef(
      root.getWorldMatrix(),
      matrix,
    );
  }
}
