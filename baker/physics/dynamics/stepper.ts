import { addScaled, combine, difference, scaled } from '../../../shared/algebra/vector.js';
import { longestVector } from '../../../shared/rig/probe-skin.js';
import { range } from '../../base/collections.js';
import { type Blend, interpolate } from '../../base/geometry/blend.js';
import { BlockMatrix, blockAt, patternOf } from '../../base/sparse/block-matrix.js';
import { SparseCholesky } from '../../base/sparse/cholesky.js';
import { type ElasticBody, isFree, weighByMass } from '../elastic/body.js';
import type { ObstacleContacts } from './contacts.js';
import { rigidPartOf } from './rigid-velocity.js';

/** Writes the internal force and, if one is given, the stiffness. With `convex`, that is positive semi-definite. */
export type Elasticity = (
  displacement: Float64Array,
  force: Float64Array,
  stiffness: BlockMatrix | undefined,
  convex: boolean,
) => void;

/** Three numbers for each vertex. A step makes a new state, and never changes one. */
export interface FullSpaceState {
  displacement: Float64Array;
  velocity: Float64Array;
  /** The state of a step earlier, for BDF2. */
  before?: Pick<FullSpaceState, 'displacement' | 'velocity'>;
  /** The normal force between each contact point and each obstacle, which bounds its friction in the next step. */
  pressures?: Float64Array;
  /** The force that held each constraint. */
  reactions?: Float64Array;
}

export interface Scheme {
  /** 1 is implicit Euler, and 2 is BDF2. */
  order: 1 | 2;
  /** Newton's method stops after so many, or at a step shorter than `tolerance`, in units of size. */
  iterations: number;
  tolerance?: number;
  /** Averages of the displacement that Lagrange multipliers hold. */
  constraints?: Blend[];
  /** How far each gives for a unit of force; by default not at all. */
  compliances?: number[];
  contacts?: ObstacleContacts;
}

export interface Conditions {
  /** Seconds. */
  step: number;
  load?: Float64Array;
  /** In 1/s, on the velocity less `drift`. Without one, a free body keeps its momentum. */
  damping?: number;
  drift?: Float64Array;
  /** At the step's end: three numbers for each constraint, and a displacement that the pinned vertices take. */
  targets?: Float64Array;
  held?: Float64Array;
}

/** In units of size. */
const TOLERANCE = 3e-5;
const LONGEST_CORRECTION = 0.1;
/** Further iterations that a step may take while its contacts change. */
const CONTACT_ITERATIONS = 3;
/** After an indefinite stiffness, so many factorizations use the convex one at once. */
const CAUTION = 8;

/** Implicit steps of a whole cage. */
export class FullSpaceStepper {
  private readonly stiffness: BlockMatrix;
  /** The stiffness, with a further row of blocks for each constraint. */
  private readonly system: BlockMatrix;
  private readonly cholesky: SparseCholesky;
  private readonly constraints: Blend[];
  private cautious = 0;

  /** Constraints must be independent on the vertices that are not pinned. */
  constructor(
    private readonly body: ElasticBody,
    private readonly elasticity: Elasticity,
    private readonly scheme: Scheme,
  ) {
    const { pattern, pinned, positions } = body;
    const count = pinned.length;
    this.constraints = scheme.constraints ?? [];
    this.stiffness = new BlockMatrix(pattern, 3);
    const pairs = this.constraints.flatMap(({ vertices }, i) =>
      Array.from(vertices).flatMap((vertex) => (pinned[vertex] ? [] : [[vertex, count + i]])),
    );
    const own = range(count).flatMap((row) =>
      Array.from(pattern.columns.subarray(pattern.starts[row], pattern.starts[row + 1]), (column) => [row, column]),
    );
    this.system =
      pairs.length > 0
        ? new BlockMatrix(patternOf(count + this.constraints.length, [...own, ...pairs]), 3)
        : this.stiffness;
    for (const [i, { vertices, weights }] of this.constraints.entries()) {
      this.system.addToDiagonal(count + i, -(scheme.compliances?.[i] ?? 0));
      for (let j = 0; j < vertices.length; j++) {
        // The factorization reads a vertex's row, since it comes before its constraints.
        const at = pinned[vertices[j]] ? -1 : 9 * blockAt(this.system.pattern, vertices[j], count + i);
        for (let k = 0; at >= 0 && k < 9; k += 4) this.system.values[at + k] += weights[j];
      }
    }
    this.cholesky = new SparseCholesky(this.system.pattern, 3, positions, true);
  }

  /** The next state. Its numbers are not finite if the step failed. */
  advance(state: FullSpaceState, conditions: Conditions): FullSpaceState {
    const { body, scheme } = this;
    const { step, load, damping = 0, drift, targets, held } = conditions;
    const { displacement: start, velocity } = state;
    const before = scheme.order === 2 ? state.before : undefined;
    // The new velocity is (displacement - base) / span.
    const span = before ? (2 * step) / 3 : step;
    const base = before ? combine([start, before.displacement], [4 / 3, -1 / 3]) : start;
    const coasting = before ? combine([velocity, before.velocity], [4 / 3, -1 / 3]) : velocity;
    // A free body is damped after its step: within it, damping would resist gravity and friction as a further mass.
    const keepsMomentum = !drift && isFree(body);
    const inertia = 1 / (span * span) + (keepsMomentum ? 0 : damping / span);
    const pull = combine([base, coasting, drift ?? coasting], [inertia, 1 / span, drift ? damping : 0]);
    const outside = addScaled(weighByMass(body, pull), load ?? pull, load ? 1 : 0);

    const displacement = addScaled(start.slice(), velocity, step);
    this.hold(displacement, held ?? start);
    const force = new Float64Array(start.length);
    const whole = new Float64Array(start.length + 3 * this.constraints.length);
    let solution: Float64Array = whole;
    const contact = scheme.contacts?.begin(start, state.pressures);
    for (let iteration = 0, last = Infinity, fresh = true; ; iteration++) {
      const linearize = (stiffness: BlockMatrix | undefined, convex: boolean) => {
        this.elasticity(displacement, force, stiffness, convex);
        contact?.add(displacement, force, stiffness);
      };
      if (!fresh) linearize(undefined, false);
      else if (!this.factor(linearize, inertia)) return { displacement: displacement.fill(Number.NaN), velocity };
      const residual = combine([outside, force, weighByMass(body, displacement)], [1, -1, -inertia]);
      if (targets) whole.set(difference(targets, interpolate(this.constraints, displacement)), start.length);
      whole.set(residual);
      solution = this.cholesky.solve(whole);
      const correction = this.hold(solution.subarray(0, start.length), undefined);
      const length = longestVector(correction);
      // A shortened step would miss the constraints, so the last is taken whole.
      const isLast = iteration + 1 >= scheme.iterations;
      addScaled(displacement, correction, isLast ? 1 : Math.min(1, LONGEST_CORRECTION / length));
      const touched = contact?.hasChanged(displacement) ?? false;
      if (!(length > (scheme.tolerance ?? TOLERANCE)) && !touched) break;
      if (isLast && !(touched && iteration < scheme.iterations + CONTACT_ITERATIONS - 1)) break;
      fresh = touched || length > Math.min(0.3 * last, 0.003);
      last = length;
    }
    const undamped = scaled(difference(displacement, base), 1 / span);
    const kept = 1 / (1 + damping * span);
    return {
      displacement,
      velocity: keepsMomentum
        ? combine([undamped, rigidPartOf(body, displacement, undamped)], [kept, 1 - kept])
        : undamped,
      before: { displacement: start, velocity },
      pressures: contact?.pressures(displacement),
      reactions: scaled(solution.subarray(start.length), -1),
    };
  }

  private hold(displacement: Float64Array, held: Float64Array | undefined): Float64Array {
    const { pinned } = this.body;
    for (let vertex = 0; vertex < pinned.length; vertex++)
      for (let i = 3 * vertex; pinned[vertex] && i < 3 * vertex + 3; i++) displacement[i] = held ? held[i] : 0;
    return displacement;
  }

  private factor(linearize: (stiffness: BlockMatrix, convex: boolean) => void, inertia: number): boolean {
    const { stiffness, system, body } = this;
    const { starts } = stiffness.pattern;
    const convex = this.cautious-- > 0;
    linearize(stiffness, convex);
    for (let vertex = 0; vertex < body.masses.length; vertex++) {
      stiffness.addToDiagonal(vertex, inertia * body.masses[vertex]);
      if (system !== stiffness)
        system.values.set(
          stiffness.values.subarray(9 * starts[vertex], 9 * starts[vertex + 1]),
          9 * system.pattern.starts[vertex],
        );
    }
    if (this.cholesky.factor(system)) return true;
    this.cautious = CAUTION;
    return !convex && this.factor(linearize, inertia);
  }
}
