import type { ReducedBody } from '../../physics/reduced/reduced-body.js';
import type { ReducedForce } from '../../physics/reduced/reduced-force.js';
import type { StrainForms } from './forms.js';

export interface Cubic extends StrainForms {
  prestressed: boolean;
  /** See `BakeReport`. */
  forceError: number;
  /** The projection of the cage's force, whole; for springs, its polynomial form. */
  exact: ReducedForce;
  /** Rounded as the file will have it, so that the controls fit the very body that the runtime steps. */
  body: ReducedBody;
}
