// The player's character. Havok's controller moves it, and Supple adds what its body makes of that.
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { Observable } from '@babylonjs/core/Misc/observable.js';
import { CharacterSupportedState, PhysicsCharacterController } from '@babylonjs/core/Physics/v2/characterController.js';
import type { SuppleCharacter } from 'supple';
import { connectPhysics } from 'supple/havok';
import { Animator, RUN_SPEED } from './animator.js';
import { giveHelmet, giveSword } from './gear.js';
import type { Input } from './input.js';
import { easing, turnToward } from './motion.js';
import type { View } from './view.js';

export const GRAVITY = new Vector3(0, -16, 0);
/** In metres, kg and seconds. */
const HEIGHT = 1.5;
const RADIUS = 0.25;
const MASS = 70;
const JUMP_SPEED = 5.8;
const REACH = 1.45;

export class Hero {
  /** Tells of the moment in each attack at which the sword lands. */
  readonly onStrikeObservable = new Observable<void>();
  readonly position: Vector3;
  private readonly controller: PhysicsCharacterController;
  private readonly animator: Animator;
  private readonly velocity = new Vector3();

  constructor(
    readonly character: SuppleCharacter,
    view: View,
  ) {
    const { root } = character;
    giveHelmet(character);
    giveSword(character);
    view.show(root.getChildMeshes());
    this.position = root.position;
    this.animator = new Animator(character, () => this.onStrikeObservable.notifyObservers());
    const capsule = { capsuleHeight: HEIGHT, capsuleRadius: RADIUS };
    this.controller = new PhysicsCharacterController(new Vector3(0, HEIGHT / 2, 0), capsule, root.getScene());
    // With the defaults it counts as standing, and stops falling, up to 15 cm above the ground.
    this.controller.keepDistance = 0.01;
    this.controller.keepContactTolerance = 0.02;
    connectPhysics(character, { controller: this.controller, mass: MASS });
  }

  update(input: Input, seconds: number): void {
    const { controller, velocity, animator } = this;
    const support = controller.checkSupport(seconds, Vector3.DownReadOnly);
    const fall = controller.getVelocity().y;
    const isGrounded = support.supportedState === CharacterSupportedState.SUPPORTED && fall < JUMP_SPEED / 2;
    const grip = easing(isGrounded ? 10 : 3, seconds);
    velocity.x += grip * (input.x * RUN_SPEED - velocity.x);
    velocity.z += grip * (input.z * RUN_SPEED - velocity.z);
    velocity.y = (isGrounded ? 0 : fall) + GRAVITY.y * seconds;
    if (input.jump && isGrounded) {
      velocity.y = JUMP_SPEED;
      animator.jump();
    }
    if (input.attack) animator.attack();
    input.jump = input.attack = false;

    controller.setVelocity(velocity);
    controller.integrate(seconds, support, GRAVITY);
    this.position.copyFrom(controller.getPosition()).y -= HEIGHT / 2;
    if (input.x || input.z) turnToward(this.character.root, input, easing(12, seconds));
    animator.update(Math.hypot(velocity.x, velocity.z), isGrounded, seconds);
  }

  /** The level direction to something, if the sword reaches it. */
  aimAt(target: Vector3): Vector3 | undefined {
    const offset = target.subtract(this.position);
    if (offset.length() > REACH) return undefined;
    const direction = offset.multiplyByFloats(1, 0, 1).normalize();
    return direction.dot(this.character.root.getDirection(Vector3.Forward())) > 0.2 ? direction : undefined;
  }
}
