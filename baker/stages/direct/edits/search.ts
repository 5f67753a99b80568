import { vec3 } from 'gl-matrix';
import type { Blend } from '../../../base/geometry/blend.js';
import type { Point3 } from '../../../base/geometry/points.js';
import type { FullSpaceState } from '../../../physics/dynamics/stepper.js';
import { type Edit, placeOf } from './edit.js';
import type { Run } from './run.js';

/** What a search works on. States are by their step of the run. */
export interface SearchInput {
  edit: Edit;
  run: Run;
  /** The unedited run, and the edited one as far as the present try has come. */
  pilot: FullSpaceState[];
  states: FullSpaceState[];
  /** The step at which its group's window opens; and that from which it leads its point, after any earlier edit of that. */
  from: number;
  begin: number;
}

/** Chooses the path of an edit's handles, over several tries of its window. */
export interface PathSearch {
  /** Where each handle should be after step `n`. `unforced` takes that step with no control. */
  targets(n: number, unforced: () => FullSpaceState): Point3[];
  /** After a try: whether another could still improve one that has landed. */
  isRough(): boolean;
  /** After a try that ended `miss` short of the goal: prepares the next. */
  refine(miss: Point3): void;
  /** It is given up after so many tries in a row that come no nearer. */
  readonly patience: number;
  /** What else to change if it cannot land. */
  readonly advice?: string;
}

/** How far a handle is from where the unedited run has it. */
export function offsetAt({ states, pilot }: Pick<SearchInput, 'states' | 'pilot'>, handle: Blend, n: number): Point3 {
  return vec3.subtract(
    [0, 0, 0],
    placeOf(handle, states[n].displacement),
    placeOf(handle, pilot[n].displacement),
  ) as Point3;
}

/** A step turned by each of some angles, in the plane that it shares with `toward`. */
export function turnedSteps(stride: vec3, toward: vec3, angles: number[]): Point3[] {
  const side = vec3.scaleAndAdd([0, 0, 0], toward, stride, -vec3.dot(toward, stride) / vec3.squaredLength(stride) || 0);
  vec3.scale(side, vec3.normalize(side, side), vec3.length(stride));
  return angles.map(
    (angle) =>
      vec3.scaleAndAdd([0, 0, 0], vec3.scale([0, 0, 0], stride, Math.cos(angle)), side, Math.sin(angle)) as Point3,
  );
}
