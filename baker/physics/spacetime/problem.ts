import { identity, multiply, solveDense } from '../../../shared/algebra/matrix.js';
import { addScaled, combine, difference, dot } from '../../../shared/algebra/vector.js';
import { newmarkStencil, type Stencil } from '../../../shared/newmark.js';
import type { Linearization, ReducedForce } from '../reduced/reduced-force.js';

/** A motion as its Newmark control points; see `Stencil`. A loop has `steps` of them, any other clip `steps + 3`. */
export type Path = Float64Array[];

/** The cost weight/2 × |Σ coefficients[i] × path[points[i]] - value|². */
export interface Target {
  points: number[];
  coefficients: number[];
  value: Float64Array;
  weight: number;
  /** A symmetric matrix by which the miss is squared; by default the identity. */
  metric?: Float64Array;
}

export type Force = Pick<ReducedForce, 'rank' | 'linearize'>;

export interface Setting<F extends Force> {
  force: F;
  /** See `ReducedEquation`. */
  damping: number;
  modalDamping?: Float64Array;
  steps: number;
  /** Seconds. */
  step: number;
  loop: boolean;
  /** For each frame: the load that costs no effort. */
  baseline: Float64Array[];
}

/** One frame of a path, with the equation of motion linearized about it. */
export interface FrameState extends Linearization {
  position: Float64Array;
  /** z'' + D z' + R(z) less the baseline: the part of the control that counts as effort. */
  residual: Float64Array;
}

export interface Evaluated {
  path: Path;
  /** By frame number, for `SpaceTimeProblem.frames`. */
  states: FrameState[];
  effort: number;
  objective: number;
}

/** After this many frames the position stencil's inverse has forgotten where it began. */
const SETTLING_FRAMES = 90;

/**
 * Equation 4 of Barbič et al. 2009: the targets' costs plus the effort, step/2 × Σ |residual|². Every degree of freedom
 * has a control, so a path determines its controls, and the other way round.
 */
export class SpaceTimeProblem<F extends Force = ReducedForce> {
  readonly stencil: Stencil;
  readonly rank: number;
  readonly pointCount: number;
  /** Leading control points that are given: a clip that does not loop starts at rest. */
  readonly fixedPoints: number;
  /** The frames that have a control. */
  readonly frames: number[];
  targets: Target[] = [];
  /** Optimizers call it with each motion that they reach. It may throw to stop them. */
  onIteration?: (reached: Evaluated) => void;

  constructor(readonly setting: Setting<F>) {
    const { steps, step, damping, loop, force } = setting;
    this.stencil = newmarkStencil(step, damping);
    this.rank = force.rank;
    this.pointCount = loop ? steps : steps + 3;
    this.fixedPoints = loop ? 0 : 3;
    this.frames = Array.from({ length: steps }, (_, n) => (loop ? n : n + 1));
  }

  pointsOf(frame: number): number[] {
    return [0, 1, 2].map((i) => (frame + i) % this.pointCount);
  }

  /** One row of the stencil at a frame. */
  at(path: Path, frame: number, weights: readonly number[]): Float64Array {
    return combine(
      this.pointsOf(frame).map((point) => path[point]),
      weights,
    );
  }

  /** z'' + D z' at a frame. */
  inertiaAt(path: Path, frame: number): Float64Array {
    const { modalDamping } = this.setting;
    const sum = this.at(path, frame, this.stencil.inertia);
    return modalDamping
      ? this.at(path, frame, this.stencil.velocity).map((speed, k) => sum[k] + modalDamping[k] * speed)
      : sum;
  }

  /** The Newmark system matrix: the derivative of a frame's residual by its last control point, plus shift × I. */
  systemOf(stiffness: Float64Array, shift = 0): Float64Array {
    const { rank, stencil } = this;
    const system = addScaled(identity(rank, stencil.inertia[2] + shift), stiffness, stencil.position[2]);
    for (const [k, damping] of this.setting.modalDamping?.entries() ?? [])
      system[k * (rank + 1)] += stencil.velocity[2] * damping;
    return system;
  }

  /** A target on the position or velocity at a frame, or between two. */
  target(frame: number, weights: readonly number[], value: Float64Array, weight: number): Target {
    const before = Math.floor(frame + 1e-9);
    const late = frame - before;
    if (late < 1e-9) return { points: this.pointsOf(before), coefficients: [...weights], value, weight };
    return {
      points: [...this.pointsOf(before), ...this.pointsOf(before + 1)],
      coefficients: [1 - late, late].flatMap((share) => weights.map((coefficient) => share * coefficient)),
      value,
      weight,
    };
  }

  miss(path: Path, { points, coefficients, value }: Target): Float64Array {
    return combine([...points.map((point) => path[point]), value], [...coefficients, -1]);
  }

  /** The path with these positions at its frames. */
  pathThrough(positions: Float64Array[]): Path {
    const { steps, loop } = this.setting;
    const near = Array.from({ length: this.pointCount }, (_, j) => {
      const frame = loop ? (j + steps - 1) % steps : Math.min(steps, j < this.fixedPoints ? 0 : j - 1);
      return positions[frame];
    });
    return this.shifted(
      near,
      positions.map((position, frame) => difference(position, this.at(near, frame, this.stencil.position))),
    );
  }

  /** The path with each frame moved by its shift. The recursion is stable, so a loop's start is found by going round. */
  shifted(path: Path, shifts: Float64Array[]): Path {
    const { frames } = this;
    const [first, second, last] = this.stencil.position;
    const moves = this.zeros();
    for (let n = 0; n < frames.length + (this.setting.loop ? SETTLING_FRAMES : 0); n++) {
      const frame = frames[n % frames.length];
      const [a, b, c] = this.pointsOf(frame);
      moves[c] = combine([shifts[frame], moves[a], moves[b]], [1 / last, -first / last, -second / last]);
    }
    return moves.map((move, point) => addScaled(move, path[point], 1));
  }

  timesStiffness({ stiffness }: FrameState, vector: Float64Array): Float64Array {
    return multiply(stiffness, vector, this.rank);
  }

  /** Solves with the Newmark system matrix. */
  divide({ stiffness }: FrameState, vector: Float64Array): Float64Array {
    return solveDense(this.systemOf(stiffness), vector, this.rank) ?? new Float64Array(this.rank).fill(Number.NaN);
  }

  statesAt(path: Path, frames: readonly number[]): FrameState[] {
    const { force, baseline } = this.setting;
    const positions = frames.map((frame) => this.at(path, frame, this.stencil.position));
    return force.linearize(positions).map((linear, i) => {
      const residual = combine([this.inertiaAt(path, frames[i]), linear.force, baseline[frames[i]]], [1, 1, -1]);
      return { ...linear, position: positions[i], residual };
    });
  }

  evaluate(path: Path): Evaluated {
    const states: FrameState[] = [];
    for (const [i, state] of this.statesAt(path, this.frames).entries()) states[this.frames[i]] = state;
    return this.score(path, states);
  }

  score(path: Path, states: FrameState[]): Evaluated {
    let [effort, cost] = [0, 0];
    for (const frame of this.frames)
      effort += (this.setting.step / 2) * dot(states[frame].residual, states[frame].residual);
    for (const target of this.targets) {
      const miss = this.miss(path, target);
      cost += (target.weight / 2) * dot(miss, weighed(target, miss));
    }
    return { path, states, effort, objective: effort + cost };
  }

  zeros(): Path {
    return Array.from({ length: this.pointCount }, () => new Float64Array(this.rank));
  }

  /** The gradient of the targets' costs by the control points. */
  targetGradient(path: Path): Path {
    const gradient = this.zeros();
    for (const target of this.targets) {
      const miss = weighed(target, this.miss(path, target));
      for (const [i, point] of target.points.entries())
        addScaled(gradient[point], miss, target.weight * target.coefficients[i]);
    }
    return gradient;
  }

  /** Adds scale × Jᵀ vector to `gradient`, where J is the derivative of a frame's residual by the control points. */
  pullBack(frame: number, state: FrameState, vector: Float64Array, scale: number, gradient: Path): void {
    const stiff = this.timesStiffness(state, vector);
    const damped = this.setting.modalDamping?.map((damping, k) => damping * vector[k]);
    for (const [i, point] of this.pointsOf(frame).entries()) {
      addScaled(gradient[point], vector, scale * this.stencil.inertia[i]);
      addScaled(gradient[point], stiff, scale * this.stencil.position[i]);
      if (damped) addScaled(gradient[point], damped, scale * this.stencil.velocity[i]);
    }
  }
}

function weighed({ metric }: Target, miss: Float64Array): Float64Array {
  return metric ? multiply(metric, miss, miss.length) : miss;
}

export interface Solution extends Evaluated {
  iterations: number;
  /** The objective at the start and after each iteration. */
  history: number[];
}

export type Optimizer = (problem: SpaceTimeProblem, start: Path) => Solution;
