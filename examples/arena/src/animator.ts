// Blends the hero's clips with Babylon's own weights. Supple follows whatever the groups play.
import type { AnimationGroup } from '@babylonjs/core/Animations/animationGroup.js';
import { Clamp } from '@babylonjs/core/Maths/math.scalar.functions.js';
import type { SuppleCharacter } from 'supple';
import { easing } from './motion.js';

/** Metres a second at which the clips' feet do not slide. */
export const WALK_SPEED = 1.2;
export const RUN_SPEED = 3.6;
/** Shares of the attack: when the sword lands, and how long it takes to fade in or out. */
const STRIKE_AT = 0.42;
const ATTACK_FADE = 0.25;
/** Babylon divides by the sum of the weights on a bone. Against 1 for the rest, the attack has 90% of its own bones. */
const ATTACK_WEIGHT = 9;

export class Animator {
  private readonly groups: Record<string, AnimationGroup>;
  private airborne = 0;
  private hasStruck = true;

  constructor(
    character: SuppleCharacter,
    private readonly onStrike: () => void,
  ) {
    this.groups = Object.fromEntries(character.animationGroups.map((group) => [group.name, group]));
    // The walk and the run are equally long, so they stay in step.
    for (const name of ['idle', 'walk', 'run']) this.groups[name].start(true);
    this.update(0, true, 0);
  }

  jump(): void {
    this.groups.jump.stop().start();
  }

  attack(): void {
    if (this.groups.attack.isPlaying) return;
    this.groups.attack.start();
    this.hasStruck = false;
  }

  update(speed: number, isGrounded: boolean, seconds: number): void {
    const { idle, walk, run, jump, attack } = this.groups;
    this.airborne += easing(18, seconds) * (Number(!isGrounded) - this.airborne);
    const moving = Clamp(speed / WALK_SPEED);
    const running = Clamp((speed - WALK_SPEED) / (RUN_SPEED - WALK_SPEED));
    jump.weight = jump.isPlaying ? this.airborne : 0;
    idle.weight = (1 - jump.weight) * (1 - moving);
    walk.weight = (1 - jump.weight) * (moving - running);
    run.weight = (1 - jump.weight) * running;

    // The attack has no tracks for the legs, so it is a layer over them.
    const progress = attack.isPlaying ? attack.getCurrentFrame() / attack.to : 1;
    attack.weight = ATTACK_WEIGHT * Clamp(Math.min(progress, 1 - progress) / ATTACK_FADE, 0.01, 1) ** 2;
    if (this.hasStruck || progress < STRIKE_AT) return;
    this.hasStruck = true;
    this.onStrike();
  }
}
