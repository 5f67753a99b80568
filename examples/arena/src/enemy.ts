// One enemy. It has no physics body: the game steers it, and Supple tells of its contacts.
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { SuppleCharacter } from 'supple';
import { WALK_SPEED } from './animator.js';
import { ARENA_RADIUS } from './arena.js';
import { easing, turnToward } from './motion.js';

const HEALTH = 3;
/** In metres and seconds. */
const CHEST_HEIGHT = 1;
const WALL_GAP = 0.4;
const SINK_SPEED = 2.5;
const DEPTH = 1.7;

const wish = new Vector3();
const away = new Vector3();

export class Enemy {
  readonly position: Vector3;
  health = 0;
  private readonly velocity = new Vector3();
  /** Seconds until it acts again. */
  private stunned = 0;

  constructor(readonly character: SuppleCharacter) {
    this.position = character.root.position;
    // In the pool it costs nothing, and it comes back calm.
    character.root.setEnabled(false);
  }

  get isPooled(): boolean {
    return !this.character.root.isEnabled();
  }

  get isAlive(): boolean {
    return this.health > 0;
  }

  /** It rises out of the ground. */
  spawn(place: Vector3): void {
    this.health = HEALTH;
    this.stunned = DEPTH / SINK_SPEED;
    this.velocity.setAll(0);
    this.position.set(place.x, -DEPTH, place.z);
    turnToward(this.character.root, place.negate(), 1);
    this.character.root.setEnabled(true);
    this.character.play('idle');
  }

  strike(direction: Vector3): void {
    this.health--;
    const chest = this.position.subtract(direction.scale(0.2)).addInPlaceFromFloats(0, CHEST_HEIGHT, 0);
    this.character.hit(chest, direction, { strength: this.isAlive ? 1.5 : 2.5 });
    // A hit never moves a character from its place, so the knockback is the game's.
    this.velocity.copyFrom(direction).scaleInPlace(3);
    this.stunned = 0.8;
  }

  bounceOff(point: Vector3): void {
    if (this.stunned > 0) return;
    this.position.subtractToRef(point, this.velocity).y = 0;
    this.velocity.normalize().scaleInPlace(2);
    this.stunned = 0.6;
  }

  /** Walks at `target`, if there is one, and steps away from `others` that are within `room`. */
  update(target: Vector3 | undefined, others: Vector3[], room: number, seconds: number): void {
    const { character, position, velocity } = this;
    this.stunned -= seconds;
    const isChasing = target && this.isAlive && this.stunned <= 0;
    wish.setAll(0);
    if (isChasing) {
      wish
        .set(target.x - position.x, 0, target.z - position.z)
        .normalize()
        .scaleInPlace(WALK_SPEED);
      turnToward(character.root, wish, easing(6, seconds));
    }
    for (const other of others) {
      const overlap = room - position.subtractToRef(other, away).length();
      away.y = 0;
      if (overlap > 0) wish.addInPlace(away.normalize().scaleInPlace(10 * overlap));
    }
    Vector3.LerpToRef(velocity, wish, easing(6, seconds), velocity);
    velocity.scaleAndAddToRef(seconds, position);
    const inward = Math.min(1, (ARENA_RADIUS - WALL_GAP) / Math.hypot(position.x, position.z));
    const rise = this.isAlive ? SINK_SPEED : this.stunned > 0 ? 0 : -SINK_SPEED;
    position.set(inward * position.x, Math.min(0, position.y + rise * seconds), inward * position.z);

    const clip = isChasing ? 'walk' : 'idle';
    if (character.clip !== clip) character.play(clip, { fade: 0.2 });
    if (position.y >= -DEPTH) return;
    character.stop();
    character.root.setEnabled(false);
  }
}
