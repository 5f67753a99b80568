// A plain run of a solid or a mass-spring sheet, by BDF2.

import { addScaled, difference } from '../../../shared/algebra/vector.js';
import type { ClipSpec } from '../../model/recipe/clips.js';
import type { WorkingBody } from '../../physics/cage/caged.js';
import { Cloth } from '../../physics/dynamics/cloth.js';
import { SelfCollision } from '../../physics/dynamics/self-collision.js';
import { type Elasticity, FullSpaceStepper } from '../../physics/dynamics/stepper.js';
import {
  checkClearance,
  checkState,
  contactPointsOf,
  contactsOf,
  loadOf,
  startOf,
} from '../../physics/dynamics/world.js';
import { createElasticBody } from '../../physics/elastic/body.js';
import { evaluateStvk } from '../../physics/elastic/stvk.js';
import type { StageContext } from '../../physics/stage-context.js';
import type { Source } from '../read/result.js';
import { applyEdits } from './edits/apply-edits.js';
import type { Run } from './edits/run.js';
import type { DirectedMotion } from './motion/directed-motion.js';
import { Timeline } from './motion/timeline.js';

/** In 1/s. */
const CLOTH_DAMPING = 0.5;
/** In radians of the lowest mode. A longer step of BDF2 would damp it by over 1.5%, so it is halved. */
const LONGEST_PHASE = 0.4;
const ITERATIONS = 6;
/** In units of size. */
const TOLERANCE = 1e-4;

/** The body, and how it takes a step under the clip's conditions. */
export function runOf(
  { recipe }: StageContext,
  { surface }: Source,
  caged: WorkingBody,
  clip: ClipSpec,
  step: number,
  tolerance = TOLERANCE,
): Run {
  const { cage, pins, solver } = caged;
  const { size } = surface.frame;
  const points = contactPointsOf(cage, surface, clip);
  const cloth = cage.sheet && new Cloth(cage, cage.sheet, pins.given, clip.cloth, recipe.material?.law ?? 'springs');
  const body =
    cloth?.body ??
    createElasticBody(
      solver.body,
      pins.cage,
      undefined,
      points.map(({ vertices }) => vertices),
    );
  const elasticity: Elasticity =
    cloth?.evaluate ??
    ((displacement, force, stiffness, convex) =>
      evaluateStvk(body, displacement, { force, stiffness, guarded: true, convexity: Number(convex) }));
  const scheme = {
    order: 2,
    iterations: ITERATIONS,
    tolerance,
    contacts: contactsOf(body, points, clip, surface),
  } as const;
  const damping = cloth ? (clip.cloth?.damping ?? CLOTH_DAMPING) : caged.damping;
  const collision = cloth && clip.cloth?.selfCollision ? new SelfCollision(cloth) : undefined;
  const holding: Run['holding'] = (constraints, compliances) => {
    const stepper = new FullSpaceStepper(body, elasticity, { ...scheme, constraints, compliances });
    return (state, time, { control, targets } = {}) => {
      const load = loadOf(clip, size, body, cloth, state, time, step);
      if (control) addScaled(load, control, 1);
      const next = checkState(stepper.advance(state, { step, load, damping, targets }), clip, time);
      const free = next.displacement.slice();
      collision?.resolve(state.displacement, next.displacement);
      addScaled(next.velocity, difference(next.displacement, free), 1 / step);
      return next;
    };
  };
  const start = startOf(clip, body, caged.selector);
  checkClearance(body, points, clip, surface, start);
  return { body, step, start, advance: holding([], []), holding };
}

export async function simulate(
  context: StageContext,
  source: Source,
  caged: WorkingBody,
  clip: ClipSpec,
): Promise<DirectedMotion> {
  const timeline = new Timeline(clip);
  const isFast = !caged.cage.sheet && Math.sqrt(caged.modes.values[0]) * timeline.step > LONGEST_PHASE;
  const substeps = isFast ? 2 : 1;
  const run = runOf(context, source, caged, clip, timeline.step / substeps);
  const first = timeline.first * timeline.step;
  const { states, report, trace } = await applyEdits(context, caged, clip, run, {
    first,
    count: substeps * (timeline.last - timeline.first),
  });
  const frames = timeline.close(states.flatMap(({ displacement }, n) => (n % substeps === 0 ? [displacement] : [])));
  return { frames, root: caged.pins.free ? 'rigid' : 'none', report, trace };
}
