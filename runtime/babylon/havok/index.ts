// The entry `supple/havok`. It works through Babylon's physics classes, so the game brings and starts Havok itself.
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { PhysicsCharacterController } from '@babylonjs/core/Physics/v2/characterController.js';
import { type IPhysicsCollisionEvent, PhysicsMotionType } from '@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js';
import type { PhysicsBody } from '@babylonjs/core/Physics/v2/physicsBody.js';
import { checkNumber } from '../../core/base/checks.js';
import type { SuppleCharacter } from '../character.js';
import { bodyOfController, ControllerBumps, characterOf, findOwnBody } from './controller.js';
import { disposeHullBody, Hull } from './hulls.js';
import { SoftProp } from './prop.js';

/**
 * The settings of `connectPhysics`.
 *
 * @example
 * const bouncy: PhysicsOptions = { dynamic: true, mass: 10, restitution: 0.6 };
 * connectPhysics(crate, bouncy);
 */
export interface PhysicsOptions {
  /** A body that the game has made for the character, such as a capsule. By default, hulls that follow its surface. */
  body?: PhysicsBody;
  /** In place of a body: the controller that moves it. */
  controller?: PhysicsCharacterController;
  /** In place of either: a soft prop, which Havok moves. It falls, tumbles, squashes and comes to rest. */
  dynamic?: boolean;
  /** In kg. By default that of a dynamic body, a controller's `characterMass`, or else the character's own. */
  mass?: number;
  /** Of the hulls; 0.5 by default, or 0.25 for a prop. */
  restitution?: number;
  friction?: number;
  /** A factor on the impulses that reach the flesh; 1 by default. */
  strength?: number;
}

/**
 * A character's physics bodies, made by `connectPhysics`.
 *
 * @example
 * const link: PhysicsLink = connectPhysics(crate, { dynamic: true });
 * link.bodies[0].setLinearVelocity(new Vector3(0, 5, 0)); // throws it into the air
 * link.dispose();
 */
export interface PhysicsLink {
  readonly bodies: readonly PhysicsBody[];
  /** Removes the hulls; a body that the game gave stays. Disposing the character does this too. */
  dispose(): void;
}

const impulse = new Vector3();

/** One character's bodies, and the observers that tie it to them. */
class Link implements PhysicsLink {
  readonly bodies: PhysicsBody[] = [];
  private readonly observers: { remove(): void }[] = [];
  /** The bodies that it made, and the observers of all its bodies. */
  private readonly owned: PhysicsBody[] = [];
  private readonly listeners: { remove(): void }[] = [];

  constructor(
    private readonly character: SuppleCharacter,
    private readonly strength: number,
  ) {
    this.observers.push(character.root.onDisposeObservable.add(() => this.dispose()));
  }

  useBody(body: PhysicsBody, mass?: number): void {
    const own = body.getMotionType() === PhysicsMotionType.DYNAMIC ? body.getMassProperties().mass : undefined;
    this.character.mass = mass ?? (own || this.character.mass);
    this.listen(body);
  }

  useController(controller: PhysicsCharacterController): void {
    const scene = this.character.root.getScene();
    const bumps = new ControllerBumps(this.character, controller, this.strength);
    this.listen(bodyOfController(controller));
    this.observers.push(
      scene.onAfterAnimationsObservable.add(this.guarded(() => bumps.update((scene.deltaTime ?? 0) / 1000))),
    );
  }

  useHulls(material: { restitution: number; friction: number }, mass?: number): void {
    const { character } = this;
    const scene = character.root.getScene();
    const hulls = Hull.around(character, material);
    this.owned.push(...hulls.map(({ body }) => body));
    for (const { body } of hulls) this.listen(body);
    // A controller that is made after this would be thrown by hulls inside it.
    let isChecked = false;
    const follow = () => {
      const own = isChecked ? undefined : findOwnBody(character);
      isChecked = true;
      if (own) {
        hulls.length = 0;
        this.releaseBodies();
        this.useBody(own, mass);
      }
      for (const hull of hulls) hull.follow(character.root.isEnabled());
    };
    this.observers.push(scene.onBeforePhysicsObservable.add(this.guarded(follow)));
  }

  useProp(material: { restitution: number; friction: number }): void {
    const scene = this.character.root.getScene();
    const prop = new SoftProp(this.character, material, this.strength);
    this.owned.push(prop.body);
    this.listen(prop.body, (event) => prop.feel(event));
    this.observers.push(
      scene.onBeforePhysicsObservable.add(this.guarded(() => prop.beforePhysics())),
      scene.onAfterPhysicsObservable.add(this.guarded(() => prop.afterPhysics())),
      { remove: () => Object.assign(this.character, { afterStep: undefined }) },
    );
  }

  dispose(): void {
    for (const observer of this.observers.splice(0)) observer.remove();
    this.releaseBodies();
  }

  private listen(body: PhysicsBody, feel = this.feel): void {
    body.setCollisionCallbackEnabled(true);
    characterOf.set(body, this.character);
    this.bodies.push(body);
    this.listeners.push(body.getCollisionObservable().add(this.guarded(feel)));
  }

  private releaseBodies(): void {
    for (const listener of this.listeners.splice(0)) listener.remove();
    for (const body of this.bodies.splice(0)) characterOf.delete(body);
    for (const body of this.owned.splice(0)) disposeHullBody(body);
  }

  private readonly feel = ({ point, normal, impulse: size }: IPhysicsCollisionEvent): void => {
    // The normal points out of the body that is told.
    if (point && normal && size > 0)
      this.character.applyImpulse(normal.scaleToRef(-this.strength * size, impulse), point);
  };

  /** These run inside `scene.render`. */
  private guarded<T>(work: (event: T) => void): (event: T) => void {
    return (event) => {
      try {
        work(event);
      } catch (error) {
        this.character.passOver(error);
      }
    };
  }
}

/**
 * Lets the scene's physics bodies bounce off a character, and each collision deforms it.
 *
 * @example
 * scene.enablePhysics(gravity, new HavokPlugin(true, await HavokPhysics()));
 * connectPhysics(hero, { controller, mass: 70 });
 * connectPhysics(crate, { dynamic: true });
 */
export function connectPhysics(
  character: SuppleCharacter,
  { body, restitution, friction, strength }?: PhysicsOptions,
): PhysicsLink;
// The declaration above is the released one. It takes every field of `PhysicsOptions`, whichever it names.
export function connectPhysics(
  character: SuppleCharacter,
  {
    body,
    controller,
    dynamic,
    mass,
    restitution = dynamic ? 0.25 : 0.5,
    friction = 0.5,
    strength = 1,
  }: PhysicsOptions = {},
): PhysicsLink {
  for (const [name, value] of Object.entries({ restitution, friction, strength })) checkNumber(name, value, 0);
  if ([body, controller, dynamic].filter(Boolean).length > 1)
    throw new RangeError('Give only one of body, controller and dynamic.');
  if (character.root.getScene().getPhysicsEngine?.()?.getPluginVersion() !== 2)
    throw new Error('The scene has no Havok physics. Call scene.enablePhysics first.');
  if (controller && !bodyOfController(controller))
    throw new Error(
      'This controller has no physics body, as those of early Babylon.js 8 have none. Update to Babylon.js 9.',
    );
  character.mass = mass ?? (controller?.characterMass || character.mass);
  const link = new Link(character, strength);
  const own = body ?? (dynamic || controller ? undefined : findOwnBody(character));
  if (own) link.useBody(own, mass);
  else if (controller) link.useController(controller);
  else if (dynamic) link.useProp({ restitution, friction });
  else link.useHulls({ restitution, friction }, mass);
  return link;
}
