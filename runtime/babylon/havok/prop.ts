import { Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import {
  type IPhysicsCollisionEvent,
  PhysicsMotionType,
  PhysicsPrestepType,
} from '@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js';
import type { PhysicsBody } from '@babylonjs/core/Physics/v2/physicsBody.js';
import type { PhysicsMaterial } from '@babylonjs/core/Physics/v2/physicsMaterial.js';
import { dot3, length3, normalize3, vector3 } from '../../../shared/algebra/vector3.js';
import { pullBack } from '../../../shared/rig/affine.js';
import { reduceAtProbe } from '../../core/surface/reduce.js';
import type { SuppleCharacter } from '../character.js';
import { createHullBody, Solidity } from './hulls.js';

/** The hull is made of at most about so many of each mesh's vertices. */
const HULL_POINTS = 4000;
/** Shares of size: what lies within the first of the foremost point takes a landing, which squashes by at most the second. */
const CONTACT_PATCH = 0.04;
const DEEPEST_SQUASH = 0.22;
/** Sizes a second. Slower changes of speed are the solver's, on a body at rest. */
const SLOWEST_LANDING = 0.05;
/** Within this share of size of what it last touched, it is drawn as resting on that. */
const RESTING = 0.08;

const [velocity, change, shift] = [new Vector3(), new Vector3(), new Vector3()];
const outward = vector3();

/** The drawn vertices in the world, from the root's place. */
function pointsOf({ meshes, root }: SuppleCharacter): number[] {
  return meshes.flatMap((mesh) => {
    mesh.skeleton?.prepare(true);
    const positions = mesh.getPositionData(true, true) ?? [];
    const world = mesh.computeWorldMatrix(true);
    const stride = 3 * Math.ceil(positions.length / (3 * HULL_POINTS));
    return Array.from({ length: Math.ceil(positions.length / stride) || 0 }, (_, n) =>
      Vector3.TransformCoordinates(Vector3.FromArray(positions, n * stride), world)
        .subtract(root.position)
        .asArray(),
    ).flat();
  });
}

/** How far the furthest of some probes lies along `outward`. */
function reachOf(probes: Float32Array): number {
  let furthest = -Infinity;
  for (let at = 0; at < probes.length; at += 3)
    furthest = Math.max(furthest, probes[at] * outward[0] + probes[at + 1] * outward[1] + probes[at + 2] * outward[2]);
  return furthest;
}

/**
 * A soft body that falls and tumbles. Havok moves a rigid hull of its shape, and each change of that hull's velocity in a
 * collision is a blow on the side that was hit. The model is drawn shifted, so that its squashed side stays on the ground.
 */
export class SoftProp {
  readonly body: PhysicsBody;
  private readonly solidity: Solidity;
  /** The root's turn when the hull's was none. */
  private readonly restRotation: Quaternion;
  /** Where this last put the root, to tell when the game has moved it. */
  private readonly written: { position: Vector3; rotation: Quaternion };
  private readonly lastVelocity = Vector3.Zero();
  /** Out of the body at its last contact, and where the hull was then. */
  private readonly normal = Vector3.Zero();
  private readonly touchedAt = Vector3.Zero();
  private collided = false;
  private readonly restProbes: Float32Array;

  constructor(
    private readonly prop: SuppleCharacter,
    material: PhysicsMaterial,
    private readonly strength: number,
  ) {
    const { root } = prop;
    root.setParent(null);
    root.rotationQuaternion ??= Quaternion.FromEulerVector(root.rotation);
    const node = new TransformNode('supple prop', root.getScene());
    node.position.copyFrom(root.position);
    this.body = createHullBody(node, pointsOf(prop), PhysicsMotionType.DYNAMIC, material);
    this.body.setMassProperties({ mass: prop.mass });
    this.solidity = new Solidity(this.body);
    this.restRotation = root.rotationQuaternion.clone();
    this.written = { position: root.position.clone(), rotation: root.rotationQuaternion.clone() };
    this.restProbes = prop.asset.dynamics.probes.positions;
    prop.afterStep = () => this.restOnGround();
  }

  feel({ normal }: IPhysicsCollisionEvent): void {
    if (!normal) return;
    // Of several contacts, the lowest is the one that it stands on.
    if (!this.collided || normal.y < this.normal.y) this.normal.copyFrom(normal);
    this.collided = true;
  }

  /** Before each step of the physics. A root that the game has moved takes the hull along, at rest. */
  beforePhysics(): void {
    const { body, written } = this;
    const { root } = this.prop;
    const enabled = root.isEnabled();
    const rotation = root.rotationQuaternion ?? written.rotation;
    const isMoved = !root.position.equals(written.position) || !rotation.equals(written.rotation);
    const isSwitched = this.solidity.set(enabled);
    if (isSwitched) body.setGravityFactor(Number(enabled));
    const jumps = (isMoved || isSwitched) && Number.isFinite(root.position.lengthSquared() + rotation.lengthSquared());
    body.setPrestepType(jumps ? PhysicsPrestepType.TELEPORT : PhysicsPrestepType.DISABLED);
    if (jumps) {
      body.transformNode.position.copyFrom(root.position);
      body.transformNode.rotationQuaternion = rotation.multiply(this.restRotation.conjugate());
      body.transformNode.computeWorldMatrix(true);
      body.setAngularVelocity(Vector3.ZeroReadOnly);
      body.setLinearVelocity(Vector3.ZeroReadOnly);
      this.normal.setAll(0);
      this.prop.teleport();
    }
    body.getLinearVelocityToRef(this.lastVelocity);
    this.collided = false;
  }

  afterPhysics(): void {
    const { body, prop, written } = this;
    const { position, rotationQuaternion } = body.transformNode;
    if (!prop.root.isEnabled()) return;
    prop.root.position.copyFrom(written.position.copyFrom(position));
    rotationQuaternion?.multiplyToRef(this.restRotation, written.rotation);
    prop.root.rotationQuaternion?.copyFrom(written.rotation);
    if (!this.collided) return;
    this.touchedAt.copyFrom(position);
    body.getLinearVelocityToRef(velocity);
    this.squash(this.lastVelocity.subtractToRef(velocity, change));
  }

  /** Sets `outward` to a direction of the world, as a unit vector in the asset's own space. */
  private face({ x, y, z }: Vector3): void {
    const { toWorld } = this.prop.body.state.placement;
    for (let axis = 0; axis < 3; axis++) outward[axis] = pullBack(toWorld, 0, axis, x, y, z);
    normalize3(outward);
  }

  /** `lost` is the velocity that a collision took from the hull. */
  private squash(lost: Vector3): void {
    const { restProbes: probes } = this;
    const { state, instance } = this.prop.body;
    const { workspace } = state.shared;
    const speed = (this.strength * lost.length()) / state.placement.scale;
    if (!(speed > SLOWEST_LANDING)) return;
    this.face(lost);
    const front = reachOf(probes) - CONTACT_PATCH;
    const pose = state.readBones(workspace.pose);
    const impulse = workspace.shape.fill(0);
    let count = 0;
    for (let at = 0; at < probes.length; at += 3) {
      if (dot3(probes.subarray(at, at + 3), outward) < front) continue;
      const row = reduceAtProbe(state.tables, pose, at / 3, outward, workspace.force);
      for (let k = 0; k < row.length; k++) impulse[k] -= row[k];
      count++;
    }
    for (let k = 0; k < impulse.length; k++) impulse[k] *= speed / count;
    instance.addImpulse(impulse, DEEPEST_SQUASH);
  }

  /** Moves the root by as much as the flesh has drawn back from what the hull rests on, or has bulged into it. */
  private restOnGround(): void {
    const { prop, normal } = this;
    const { state } = prop.body;
    const { workspace } = state.shared;
    const { scale } = state.placement;
    this.face(normal);
    const clearance =
      Math.abs(Vector3.Dot(this.touchedAt.subtractToRef(this.body.transformNode.position, shift), normal)) / scale;
    if (!prop.body.awake || length3(outward) === 0 || clearance > 4 * RESTING) return;
    const gap = reachOf(this.restProbes) - reachOf(state.readProbes(workspace.probes));
    // In the air it needs no shift, unless it would reach back into the ground.
    const distance = Math.min(gap * Math.max(0, 1 - clearance / RESTING), gap + clearance);
    prop.root.position.copyFrom(
      this.written.position
        .copyFrom(this.body.transformNode.position)
        .addInPlace(normal.scaleToRef(distance * scale, shift)),
    );
    prop.root.computeWorldMatrix(true);
  }
}
