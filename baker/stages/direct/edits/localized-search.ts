// The search of Jeon and Choi 2007, equations 12 to 17. Each step is the unedited run's own, scaled by one factor for
// the whole window, and turned by the seek angle that costs least in distance to the goal and in force.

import { vec3 } from 'gl-matrix';
import { clamp } from '../../../../shared/algebra/vector.js';
import { leastBy, range } from '../../../base/collections.js';
import type { Point3 } from '../../../base/geometry/points.js';
import { placeOf } from './edit.js';
import { offsetAt, type PathSearch, type SearchInput, turnedSteps } from './search.js';

/** The widest seek angle in degrees, and β and γ of equation 17. From about γ = β on, points start to pass their goals by. */
const SEEK = { angle: 180, beta: 1, gamma: 0.25 };
/** The share of a window over which the range of angles opens from none. */
const OPENING = 0.7;
/** Equal parts into which that range is cut. */
const ANGLES = 90;
/** A point stands still if its unedited path is shorter than this share of the edit. */
const STILL = 0.05;
/** The first try's path is at most so many times its straight way. Equation 13 has no bound for a point that swings back. */
const LONGEST_DETOUR = 2;
/** Bounds on how much nearer the goal a point ends for a unit more of path. */
const LEAST_SLOPE = 0.2;
const MOST_SLOPE = 2;

/** The point's steps in the unedited run, from `begin` on. */
function stridesOf({ edit, pilot, begin }: SearchInput): vec3[] {
  const places = pilot.slice(begin, edit.to + 1).map(({ displacement }) => placeOf(edit.point, displacement));
  return places.slice(1).map((place, i) => vec3.subtract([0, 0, 0], place, places[i]));
}

const lengthOf = (strides: vec3[]) => strides.reduce((sum, stride) => sum + vec3.length(stride), 0);

/** Such a point has no steps to scale: equation 13 divides by zero, or magnifies a tremor. */
export function standsStill(input: SearchInput): boolean {
  return lengthOf(stridesOf(input)) <= STILL * vec3.length(input.edit.by);
}

/** `toward`, or any direction across `stride` if the two are in line and so share no plane. */
function across(stride: vec3, toward: vec3): vec3 {
  const sine = vec3.length(vec3.cross([0, 0, 0], stride, toward)) / (vec3.length(stride) * vec3.length(toward));
  if (sine > 1e-9) return toward;
  const flattest = leastBy(range(3), (axis) => Math.abs(stride[axis]));
  return range(3).map((axis) => Number(axis === flattest)) as Point3;
}

export function localizedSearch(input: SearchInput): PathSearch {
  const { edit, pilot, states, begin } = input;
  const { angle = SEEK.angle, beta = SEEK.beta, gamma = SEEK.gamma } = edit.seek ?? {};
  const strides = stridesOf(input);
  const original = lengthOf(strides);
  const pointIn = (run: SearchInput['states'], n: number) => placeOf(edit.point, run[n].displacement);
  const goal = vec3.add([0, 0, 0], pointIn(pilot, edit.to), edit.by);
  // L of equation 13, in which δ starts at 1. Refining the one refines the other.
  let scale = Number.NaN;
  let last: { scale: number; surplus: number } | undefined;

  const firstScale = () => {
    const chord = vec3.distance(pointIn(pilot, begin), pointIn(pilot, edit.to));
    return vec3.distance(pointIn(states, begin), goal) / Math.max(chord, original / LONGEST_DETOUR);
  };

  /** Equations 14 to 17. The cost is a squared distance from one place, so the best turn is in the plane through that. */
  const seek = (n: number, unforced: Point3): Point3 => {
    const here = pointIn(states, n);
    const radius = vec3.scale([0, 0, 0], strides[n - begin], scale);
    const toGoal = vec3.subtract([0, 0, 0], goal, here);
    const coasting = vec3.subtract([0, 0, 0], unforced, here);
    const cheapest = vec3.scaleAndAdd([0, 0, 0], vec3.scale([0, 0, 0], toGoal, beta), coasting, gamma);
    const widest = ((angle * Math.PI) / 180) * Math.min(1, (n + 1 - begin) / (OPENING * strides.length));
    const angles = range(ANGLES + 1).map((i) => (widest * i) / ANGLES);
    // The force of equation 16 is in proportion to the distance from the unforced step, and is measured by that.
    const best = leastBy(
      turnedSteps(radius, across(radius, cheapest), angles),
      (stride) => beta * vec3.squaredDistance(stride, toGoal) + gamma * vec3.squaredDistance(stride, coasting),
    );
    return vec3.add(best, best, here) as Point3;
  };

  /** The length of path that the last try had to spare when it came to the goal; negative if it fell short. */
  const surplusOf = () => {
    const gapAt = (i: number) => vec3.distance(pointIn(states, begin + i), goal);
    const near = strides.findIndex((stride, i) => gapAt(i) <= scale * vec3.length(stride) + edit.radius);
    const arrival = near < 0 ? strides.length : near;
    return scale * lengthOf(strides.slice(arrival)) - gapAt(arrival);
  };

  return {
    targets(n, unforced) {
      if (!last && n === begin) scale = firstScale();
      const target = seek(n, placeOf(edit.point, unforced().displacement));
      // The neighbourhood is moved from its own unedited path by as much as the point is, since both began.
      const moved = vec3.subtract([0, 0, 0], target, pointIn(pilot, n + 1));
      vec3.subtract(moved, moved, offsetAt(input, edit.point, begin));
      return edit.handles.map((handle) => {
        const place = vec3.add([0, 0, 0], placeOf(handle, pilot[n + 1].displacement), offsetAt(input, handle, begin));
        return vec3.add(place, place, moved) as Point3;
      });
    },
    // A point that comes early spends the rest of its steps darting to and fro across the goal.
    isRough: () => surplusOf() > 2 * edit.radius,
    refine() {
      const surplus = surplusOf();
      const secant = last && (surplus - last.surplus) / (original * (scale - last.scale));
      last = { scale, surplus };
      const change = surplus / (original * clamp(secant || 1, LEAST_SLOPE, MOST_SLOPE));
      scale = clamp(scale - change, scale / 3, 2 * scale);
    },
    patience: 3,
    advice: 'With "search": "localized", a wider "seek.angle" or a lower "seek.gamma" may help, or "search": "blend".',
  };
}
