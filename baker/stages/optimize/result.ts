import type { AuthoredMotion } from '../../model/animation/authored.js';
import type { ClipSpec } from '../../model/recipe/clips.js';
import type { ClipGoal, Plan } from '../../physics/spacetime/plan-clip.js';
import type { AuthoredPlan } from './follow-through.js';
import type { KeyTiming } from './timing-advice.js';

export interface PlannedClip extends ClipSpec {
  motion: AuthoredMotion;
  goal: ClipGoal;
  plan: Plan & Partial<AuthoredPlan>;
  /** Whether it has keys other than rest. */
  posed: boolean;
  timing?: KeyTiming;
}
