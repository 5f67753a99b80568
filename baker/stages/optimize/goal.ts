import type { ClipSpec } from '../../model/recipe/clips.js';
import type { Selector } from '../../physics/cage/selection.js';
import { visibleLengthOf } from '../../physics/reduced/visible-length.js';
import { keyGoalsOf, startVelocityOf, weightOf } from '../../physics/spacetime/conditions.js';
import type { ClipGoal } from '../../physics/spacetime/plan-clip.js';
import type { StageContext } from '../../physics/stage-context.js';
import type { Reduced } from '../basis/result.js';
import type { PlannedClip } from './result.js';

/** What the optimizer must achieve for a clip. */
export function goalOf(
  { recipe }: StageContext,
  selector: Selector,
  reduced: Reduced,
  clip: ClipSpec & Pick<PlannedClip, 'curve' | 'tracks' | 'allowed'>,
): ClipGoal {
  const { basis } = reduced;
  const visibleLength = visibleLengthOf(selector.surface, reduced, clip);
  return {
    ...clip,
    keys: keyGoalsOf(clip, basis, selector, visibleLength),
    load: weightOf(clip, basis, selector),
    startVelocity: startVelocityOf(clip, basis, selector),
    tolerance: recipe.tolerance,
    visibleLength,
  };
}
