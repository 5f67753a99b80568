import type { RecipePath } from '../../../base/errors.js';
import type { ClipReport, ClipTrace } from '../../../base/report.js';
import type { Part } from '../../../model/surface/surface.js';
import type { Cage } from '../../../physics/cage/cage.js';
import type { ElasticBody } from '../../../physics/elastic/body.js';

/** A pose that a directed motion must meet. */
export interface DirectedKey {
  time: number;
  pose: string;
  path: RecipePath;
  /** How far a frame is from it, as a share of size. */
  errorOf(frame: Float64Array): number;
}

/** The mesh on which a motion is given, and the parts of the surface that ride on it. */
export interface Carrier {
  cage: Cage;
  body: ElasticBody;
  parts: Part[];
}

/** What a director yields: the cage's motion in the full space, in units of size. */
export interface DirectedMotion {
  /** Displacements at the clip's `frameTimes`. */
  frames: Float64Array[];
  /** If that is not the model's cage. */
  carrier?: Carrier;
  /** What of the motion goes to the model's root. */
  root: 'none' | 'translation' | 'rigid';
  /** Vertices that the eye checks against the world, such as a planted foot's. They are stored more exactly. */
  exact?: number[];
  /** Keys that `tolerance` applies to. */
  keys?: DirectedKey[];
  report?: Partial<ClipReport>;
  trace?: Omit<ClipTrace, 'errors'>;
}
