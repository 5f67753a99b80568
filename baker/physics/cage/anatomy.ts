import type { Turns } from '../../../shared/format/turns.js';

/**
 * What a joint is to the body. A `held` one never moves, as a foot does not in its leg's frame. A `fixed` one has no
 * spring of its own, but follows a cage's flesh. A `sliding` one lies under an uneven scale, where a turn would shear.
 */
export type JointKind = 'root' | 'trunk' | 'limb' | 'hinge' | 'appendage' | 'fixed' | 'sliding' | 'held';

/** What a rigged model is made of, and how it stands. */
export interface Anatomy {
  /** All of `Turns` that does not depend on the basis. */
  layout: Omit<Turns, 'basis' | 'gauges'>;
  /** For each joint. */
  kinds: JointKind[];
  /** Whether it has enough joints to move like a creature by them alone. */
  articulated: boolean;
  /** The names of the bones that it stands on, and a line that says so. */
  feet: string[];
  stance: string;
}

export const hasSpring = (kind: JointKind) => kind !== 'fixed' && kind !== 'sliding' && kind !== 'held';
