// Physics-oriented interpolation (Kondo et al. 2005, section 4): the shapes through which a heavily damped body creeps
// from one rest shape to another. They turn where a straight blend would shrink.
import { combine, difference, dot } from '../../../shared/algebra/vector.js';
import { splitRigid } from '../../physics/cage/rigid-fit.js';
import { FullSpaceStepper } from '../../physics/dynamics/stepper.js';
import { Warping } from '../../physics/dynamics/warping.js';
import { type ElasticBody, isFree, weighByMass } from '../../physics/elastic/body.js';

/** The shape at a share of the way. */
export type Interpolation = (progress: number) => Float64Array;

/** Each step should go about this share of the way. */
const STRIDE = 1 / 14;
const MOST_STEPS = 60;

export function straightBetween(from: Float64Array, to: Float64Array): Interpolation {
  return (progress) => combine([from, to], [1 - progress, progress]);
}

/** `frequency` is that of the body's lowest mode, in rad/s. */
export function creepBetween(
  body: ElasticBody,
  frequency: number,
  from: Float64Array,
  to: Float64Array,
): Interpolation {
  const distance = (a: Float64Array, b: Float64Array) =>
    Math.sqrt(dot(difference(a, b), weighByMass(body, difference(a, b))));
  const warping = new Warping(body);
  warping.restAt(to);
  const stepper = new FullSpaceStepper(body, warping.evaluate, { order: 1, iterations: 2 });
  const [whole, velocity] = [distance(from, to), new Float64Array(from.length)];
  const [shapes, marks] = [[from], [0]];
  // A step that starts from a standstill each time is one of pure damping. Its length is tuned to the stride.
  for (let n = 0, step = Math.sqrt(STRIDE) / frequency; n < MOST_STEPS; n++) {
    const last = shapes[shapes.length - 1];
    if (distance(last, to) <= STRIDE * whole) break;
    const { displacement } = stepper.advance({ displacement: last, velocity }, { step });
    const next = isFree(body) ? splitRigid(body, displacement).own : displacement;
    const strides = distance(last, next) / (STRIDE * whole);
    step /= Math.sqrt(Math.max(0.25, strides));
    if (!(strides < 2)) continue;
    marks.push(marks[marks.length - 1] + distance(last, next));
    shapes.push(next);
  }
  marks.push(marks[marks.length - 1] + distance(shapes[shapes.length - 1], to));
  shapes.push(to);
  return (progress) => {
    const mark = progress * marks[marks.length - 1];
    const next = Math.max(
      1,
      marks.findIndex((other) => other >= mark),
    );
    return straightBetween(
      shapes[next - 1],
      shapes[next],
    )((mark - marks[next - 1]) / (marks[next] - marks[next - 1]) || 0);
  };
}
