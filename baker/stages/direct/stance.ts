// A body on the pins of one window of a walk, and how it passes to the next.

import { longestVector } from '../../../shared/rig/probe-skin.js';
import { range } from '../../base/collections.js';
import { InputError, QualityError, type RecipePath } from '../../base/errors.js';
import { interpolate, meanOf } from '../../base/geometry/blend.js';
import { type Point3, pointAt } from '../../base/geometry/points.js';
import { percent } from '../../base/wording.js';
import type { Selection } from '../../model/recipe/schema.js';
import type { WorkingBody } from '../../physics/cage/caged.js';
import { choosePins } from '../../physics/cage/pins.js';
import { createElasticBody } from '../../physics/elastic/body.js';
import { lowestModes } from '../../physics/elastic/material.js';
import { TangentSolver } from '../../physics/elastic/tangent-solver.js';
import { poseOf, relax, type StaticPose } from '../../physics/statics/statics.js';

export interface WalkStance extends WorkingBody {
  /** Where the pins' middle is under a displacement, as `moves` measures it. */
  footing(displacement: Float64Array): Point3;
}

export interface Landing {
  /** The pose with the next stance's pins level, under this stance's pins and under those. */
  arrival: StaticPose;
  departure: StaticPose;
  /** How far the next stance's pins are from their place at rest. */
  stride: Point3;
}

/** Shares of size. */
const TOLERANCE = 1e-4;
const FURTHEST_SHUFFLE = 0.02;

export function stanceOn(caged: WorkingBody, selections: Selection[], path: RecipePath): WalkStance {
  const { selector } = caged;
  const pins = choosePins(selector, selections, false, { path });
  const solver = new TangentSolver(createElasticBody(caged.solver.body, pins.cage));
  const middle = meanOf(selections.map((selection) => selector.centreOf(selector.select(selection, 'a pin', path))));
  return {
    ...caged,
    pins,
    body: solver.body,
    solver,
    modes: lowestModes(solver, caged.modes.values.length, path),
    footing: (displacement) => pointAt(interpolate([middle], displacement), 0),
  };
}

/** The vertices that a stance holds. */
export function footOf({ pins, cage }: WorkingBody): number[] {
  return range(cage.masses.length).filter((vertex) => pins.cage[vertex] && cage.masses[vertex] > 0);
}

/** Sets the next foot down flat, and facing as at rest, where a pose has it. `subject` names the window. */
export function land(from: WalkStance, to: WalkStance, pose: StaticPose, subject: string, path: RecipePath): Landing {
  if (from === to) return { arrival: pose, departure: pose, stride: [0, 0, 0] };
  const foot = footOf(to);
  const shared = foot.some((vertex) => from.pins.cage[vertex]);
  const stride: Point3 = shared ? [0, 0, 0] : to.footing(pose.shape);
  const shuffle = shared ? longestVector(to.footing(pose.shape)) : 0;
  if (shuffle > FURTHEST_SHUFFLE) {
    throw new InputError(
      `${subject} ends with the next window's pins ${percent(shuffle)} of size out of place, but it holds some of them itself. Pin each foot alone, or end on a pose that leaves them at rest.`,
      { path },
    );
  }
  const guess = pose.shape.slice();
  for (const vertex of foot) guess.set(stride, 3 * vertex);
  const both = from.pins.cage.map((held, vertex) => held | to.pins.cage[vertex]);
  const solver = new TangentSolver(createElasticBody(from.solver.body, both));
  const { shape, converged } = relax(solver, guess, { force: pose.load, constraints: [] }, TOLERANCE);
  if (!converged) {
    throw new QualityError(
      `${subject} cannot set the next window's pins down flat. Shorten the stride of its last pose, or level the foot with a second move.`,
      { path },
    );
  }
  const carried = shape.map((value, i) => (to.pins.cage[Math.floor(i / 3)] ? 0 : value - stride[i % 3]));
  return { arrival: poseOf(from.solver.body, shape), departure: poseOf(to.solver.body, carried), stride };
}
