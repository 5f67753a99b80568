import type { Reduced } from '../basis/result.js';
import type { Cubic } from '../cubic/result.js';

/** What the joints stage hands on: the whole reduced body, in the place of the flesh's. */
export interface Jointed {
  reduced: Reduced;
  cubic: Cubic;
}
