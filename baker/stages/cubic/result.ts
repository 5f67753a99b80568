import type { ReducedEquation } from '../../physics/reduced/reduced-body.js';
import type { StrainForms } from './forms.js';

/** What the cubic stage hands on. */
export interface Cubic extends StrainForms {
  prestressed: boolean;
  /** See `BakeReport`. */
  forceError: number;
  /** The cage's energy in the basis before it is compressed; for springs, its polynomial form. */
  exactQuartic: Float64Array;
  /** Reduced shapes that the body takes in play. */
  samples: Float64Array[];
  /** Rounded as the file will have it, so that the controls fit the very body that the runtime steps. */
  equation: ReducedEquation;
}
