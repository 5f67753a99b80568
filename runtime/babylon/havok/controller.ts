// Babylon's character controller tells only of the dynamic bodies that it pushes, so the rest is read from its own state.
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { PhysicsCharacterController } from '@babylonjs/core/Physics/v2/characterController.js';
import { PhysicsMotionType } from '@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js';
import type { PhysicsBody } from '@babylonjs/core/Physics/v2/physicsBody.js';
import { bumpStrength } from '../../core/body/encounters.js';
import { sphereOf } from '../bounds.js';
import type { SuppleCharacter } from '../character.js';

interface ControllerState {
  _body: PhysicsBody;
  /** A normal points away from the other body. */
  _manifold: { position: Vector3; normal: Vector3; distance: number; bodyB: { body: PhysicsBody } }[];
}

/** The name that a controller gives its body's node. */
const CONTROLLER_NODE = 'CCTransformNode';
/** A controller whose middle is within this share of size of a character's is that character's own. */
const OWN = 0.2;
/** A contact is one from this many times the controller's `keepDistance` on. */
const TOUCHING = 1.5;
/** Seconds for which the speed of an approach counts, since a controller brakes before it touches. */
const APPROACH = 0.15;

const centre = new Vector3();

/** The character that each connected body stands for. */
export const characterOf = new WeakMap<PhysicsBody, SuppleCharacter>();

export const bodyOfController = (controller: PhysicsCharacterController) =>
  (controller as unknown as ControllerState)._body;

/** The body by which the game already moves a character, if any: its controller's, or a dynamic one above its root. */
export function findOwnBody(character: SuppleCharacter): PhysicsBody | undefined {
  const { root, body } = character;
  for (let node = root.parent; node; node = node.parent) {
    const carrier = (node as { physicsBody?: PhysicsBody }).physicsBody;
    if (carrier?.getMotionType() === PhysicsMotionType.DYNAMIC) return carrier;
  }
  character.place(undefined);
  sphereOf(body.state, centre);
  const found = root
    .getScene()
    .transformNodes.find(
      ({ name, position }) =>
        name === CONTROLLER_NODE && Vector3.Distance(position, centre) < OWN * body.state.placement.scale,
    );
  return found?.physicsBody && !characterOf.has(found.physicsBody) ? found.physicsBody : undefined;
}

/** Makes a character give where its controller runs into something, and any character that it runs into as well. */
export class ControllerBumps {
  private touching = new Set<object>();
  private touched = new Set<object>();
  /** The recent velocity, which rises at once and falls over `APPROACH`. */
  private readonly approach = Vector3.Zero();

  constructor(
    private readonly character: SuppleCharacter,
    private readonly controller: PhysicsCharacterController,
    private readonly strength: number,
  ) {}

  /** Once in a frame. */
  update(seconds: number): void {
    const { character, controller, approach } = this;
    [this.touched, this.touching] = [this.touching, this.touched];
    this.touching.clear();
    for (const { position, normal, distance, bodyB } of (controller as unknown as ControllerState)._manifold) {
      const isGround = Vector3.Dot(normal, controller.up) > controller.maxSlopeCosine;
      if (isGround || bodyB.body.isDisposed || distance > TOUCHING * controller.keepDistance) continue;
      const other = characterOf.get(bodyB.body);
      const isNew = !this.touched.has(other ?? bodyB.body) && !this.touching.has(other ?? bodyB.body);
      this.touching.add(other ?? bodyB.body);
      const speed = -Vector3.Dot(approach, normal);
      if (!isNew || !(speed > 0) || other === character) continue;
      const isFixed = bodyB.body.getMotionType() !== PhysicsMotionType.DYNAMIC;
      const mass = other?.mass ?? (isFixed ? character.mass : (bodyB.body.getMassProperties().mass ?? 0));
      const share = (2 * mass) / (mass + character.mass);
      this.bump(character, position, normal, share * speed);
      // A dynamic body gets the controller's own impulse.
      if (other && isFixed) this.bump(other, position, normal.negate(), (2 - share) * speed);
    }
    const velocity = controller.getVelocity();
    const isFaster = velocity.lengthSquared() >= approach.lengthSquared();
    Vector3.LerpToRef(approach, velocity, isFaster ? 1 : Math.min(1, seconds / APPROACH), approach);
  }

  private bump(character: SuppleCharacter, point: Vector3, direction: Vector3, speed: number): void {
    const strength = this.strength * bumpStrength(speed / character.body.state.placement.scale);
    character.hit(point, direction, { strength });
  }
}
