import { pairCount, pairIndex } from '../algebra/quartic.js';
import { MAX_RANK } from '../format/dynamics.js';
import { BETA, GAMMA, STEP } from '../newmark.js';
import { PAGE_BYTES, roundUp } from './embedded.js';
import * as at from './layout.js';
import type { StepKernel } from './step-kernel.js';

/**
 * The SIMD kernel's twin, on the same memory layout but with sums in double precision. It solves, for the deviation e
 * at the end of the step,
 *
 *   e'' + damping e' + recall e + R(z_ref + e) = load + springs - G (predicted e, predicted e').
 */
class PlainStepper {
  buffer = new ArrayBuffer(0);
  private floats = new Float32Array(0);
  private words = new Uint32Array(0);
  private rank = 0;
  private readonly zeta = new Float64Array(MAX_RANK + 1);
  private readonly correction = new Float64Array(MAX_RANK);
  private readonly pairs = new Float64Array(pairCount(MAX_RANK));
  private readonly hessian = new Float64Array(pairCount(MAX_RANK));

  grow(pages: number): number {
    const before = this.words;
    this.buffer = new ArrayBuffer(before.byteLength + pages * PAGE_BYTES);
    this.floats = new Float32Array(this.buffer);
    this.words = new Uint32Array(this.buffer);
    this.words.set(before);
    return before.byteLength / PAGE_BYTES;
  }

  step(rank: number, damping: number, table: number, reach: number, bodies: number, count: number): void {
    this.rank = rank;
    const inertia = (1 + damping * GAMMA * STEP) / (BETA * STEP * STEP);
    for (let i = 0; i < count; i++) {
      const body = this.words[bodies / 4 + i] / 4;
      this.predict(body, damping);
      for (let pass = 0, shift = 0; pass < at.NEWTON_PASSES; pass++) {
        this.evaluateHessian(body, table / 4);
        const work = this.solve(body, inertia, shift);
        const small = work >= 0 && this.correct(body, reach / 4) <= at.NEWTON_TOLERANCE;
        if (small && shift === 0 && work <= at.STIFF_TOLERANCE * at.STIFF_TOLERANCE * inertia) break;
        shift = work < 0 ? at.SHIFT_GROWTH * shift + inertia : 0;
      }
      this.finish(body);
    }
  }

  combine(columns: number, rows: number, count: number, weights: number, out: number): void {
    const { floats } = this;
    for (let row = 0; row < rows; row++) {
      let sum = 0;
      for (let k = 0; k < count; k++) sum += floats[columns / 4 + k * rows + row] * floats[weights / 4 + k];
      floats[out / 4 + row] = sum;
    }
  }

  private vector(body: number, which: number): number {
    return body + at.HEADER_WORDS + which * roundUp(this.rank, 4);
  }

  private predict(body: number, damping: number): void {
    const { floats } = this;
    for (let i = body; i < body + this.rank; i++) {
      const position = floats[this.vector(i, at.DEVIATION)];
      const velocity = floats[this.vector(i, at.VELOCITY)];
      const acceleration = floats[this.vector(i, at.ACCELERATION)];
      floats[this.vector(i, at.PREDICTED)] = position + STEP * velocity + (0.5 - BETA) * STEP * STEP * acceleration;
      floats[this.vector(i, at.VELOCITY)] = velocity + (1 - GAMMA) * STEP * acceleration;
      floats[this.vector(i, at.LOAD)] -= damping * floats[this.vector(i, at.VELOCITY)];
      floats[this.vector(i, at.DEVIATION)] +=
        at.EXTRAPOLATION * (position - floats[this.vector(i, at.PREVIOUS_DEVIATION)]);
      floats[this.vector(i, at.PREVIOUS_DEVIATION)] = position;
    }
    this.subtractFeedback(body, this.words[body + at.FIRST_GAIN] / 4, floats[body + at.FIRST_GAIN_SHARE]);
    this.subtractFeedback(body, this.words[body + at.SECOND_GAIN] / 4, floats[body + at.SECOND_GAIN_SHARE]);
  }

  private subtractFeedback(body: number, gain: number, share: number): void {
    const { floats, rank } = this;
    const stride = roundUp(rank, 4);
    for (let i = 0; i < rank && share !== 0; i++) {
      let sum = 0;
      for (let j = 0; j < rank; j++) {
        sum += floats[gain + j * stride + i] * floats[this.vector(body, at.PREDICTED) + j];
        sum += floats[gain + (rank + j) * stride + i] * floats[this.vector(body, at.VELOCITY) + j];
      }
      floats[this.vector(body, at.LOAD) + i] -= share * sum;
    }
  }

  private evaluateHessian(body: number, table: number): void {
    const { floats, rank, zeta, pairs } = this;
    for (let i = 0; i < rank; i++) {
      zeta[i] = floats[this.vector(body, at.REFERENCE) + i] + floats[this.vector(body, at.DEVIATION) + i];
    }
    zeta[rank] = 1;
    for (let a = 0; a <= rank; a++) for (let b = 0; b <= a; b++) pairs[pairIndex(a, b)] = zeta[a] * zeta[b];
    const count = pairCount(rank);
    for (let row = 0; row < count; row++) {
      const inPanel = row % at.PANEL_ROWS;
      const first = table + (row - inPanel) * count + inPanel;
      let sum = 0;
      for (let column = 0; column < count; column++) sum += floats[first + column * at.PANEL_ROWS] * pairs[column];
      this.hessian[row] = sum;
    }
  }

  /** Finds the correction. Returns its product with the residual, or -1 if the system is indefinite. */
  private solve(body: number, inertia: number, shift: number): number {
    let work = 0;
    const { floats, rank, hessian, correction: x } = this;
    const recall = floats[body + at.RECALL];
    for (let i = 0; i < rank; i++) {
      const deviation = floats[this.vector(body, at.DEVIATION) + i];
      const excess = deviation - floats[this.vector(body, at.PREDICTED) + i];
      x[i] = floats[this.vector(body, at.LOAD) + i] - inertia * excess - recall * deviation;
      for (let j = 0; j <= rank; j++) x[i] -= (hessian[pairIndex(Math.max(i, j), Math.min(i, j))] * this.zeta[j]) / 3;
    }
    this.visitSprings(body, true);
    for (let i = 0; i < rank; i++) {
      const row = pairIndex(i, 0);
      for (let j = 0; j <= i; j++) {
        const above = pairIndex(j, 0);
        let sum = hessian[row + j];
        for (let k = 0; k < j; k++) sum -= hessian[row + k] * hessian[above + k];
        if (j < i) hessian[row + j] = sum / hessian[above + j];
        else if (sum + inertia + recall + shift >= at.PIVOT_FLOOR * inertia)
          hessian[row + i] = Math.sqrt(sum + inertia + recall + shift);
        else return -1;
      }
      for (let k = 0; k < i; k++) x[i] -= hessian[row + k] * x[k];
      x[i] /= hessian[row + i];
      work += x[i] * x[i];
    }
    for (let i = rank - 1; i >= 0; i--) {
      x[i] /= hessian[pairIndex(i, i)];
      for (let k = 0; k < i; k++) x[k] -= hessian[pairIndex(i, k)] * x[i];
    }
    return work;
  }

  /** Brings each spring's force up to date and, if asked, adds the springs to the system. */
  private visitSprings(body: number, add: boolean): void {
    const { floats, rank } = this;
    for (let n = 0; n < this.words[body + at.SPRING_COUNT]; n++) {
      const spring = this.words[body + at.SPRINGS] / 4 + n * (at.SPRING_HEADER_WORDS + roundUp(rank, 4));
      const row = spring + at.SPRING_HEADER_WORDS;
      const stiffness = floats[spring + at.SPRING_STIFFNESS];
      let force = stiffness * floats[spring + at.SPRING_TARGET];
      for (let k = 0; k < rank; k++) force -= stiffness * floats[row + k] * floats[this.vector(body, at.DEVIATION) + k];
      floats[spring + at.SPRING_FORCE] = Math.max(force, floats[spring + at.SPRING_LEAST_FORCE]);
      for (let a = 0; add && force > floats[spring + at.SPRING_LEAST_FORCE] && a < rank; a++) {
        this.correction[a] += force * floats[row + a];
        for (let b = 0; b <= a; b++) this.hessian[pairIndex(a, b)] += stiffness * floats[row + a] * floats[row + b];
      }
    }
  }

  /** Returns the correction's length as a share of size. */
  private correct(body: number, reach: number): number {
    const { floats, rank, correction } = this;
    let squared = 0;
    for (let i = 0; i < rank; i++) squared += (correction[i] * floats[reach + i]) ** 2;
    const length = Math.sqrt(squared);
    const share = Math.min(1, at.LONGEST_CORRECTION / length);
    for (let i = 0; i < rank; i++) floats[this.vector(body, at.DEVIATION) + i] += share * correction[i];
    return length;
  }

  private finish(body: number): void {
    this.visitSprings(body, false);
    const { floats } = this;
    for (let i = body; i < body + this.rank; i++) {
      const position = flushed(floats[this.vector(i, at.DEVIATION)]);
      const acceleration = flushed((position - floats[this.vector(i, at.PREDICTED)]) / (BETA * STEP * STEP));
      floats[this.vector(i, at.DEVIATION)] = position;
      floats[this.vector(i, at.ACCELERATION)] = acceleration;
      floats[this.vector(i, at.VELOCITY)] = flushed(floats[this.vector(i, at.VELOCITY)] + GAMMA * STEP * acceleration);
    }
  }
}

function flushed(value: number): number {
  return Math.abs(value) < at.NEGLIGIBLE ? 0 : value;
}

export function createPlainKernel(): StepKernel {
  const stepper = new PlainStepper();
  return { simd: false, memory: stepper, step: stepper.step.bind(stepper), combine: stepper.combine.bind(stepper) };
}
