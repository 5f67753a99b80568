import { formLength, pairIndex } from '../algebra/strain-forms.js';
import { MAX_RANK, MOST_FORMS_PER_MODE } from '../format/dynamics.js';
import { BETA, GAMMA, STEP } from '../newmark.js';
import { PAGE_BYTES, roundUp } from './embedded.js';
import type { StepKernel } from './kernel-interface.js';
import * as at from './layout.js';

const MAX_FORMS = MAX_RANK * MOST_FORMS_PER_MODE;

/**
 * The SIMD kernel's twin, on the same memory layout but with sums in double precision. It solves, for the deviation e
 * at the end of the step,
 *
 *   e'' + D e' + recovery e + R(z_ref + e) = load + springs - G (predicted e, predicted e').
 */
class PlainStepper {
  buffer = new ArrayBuffer(0);
  private floats = new Float32Array(0);
  private words = new Uint32Array(0);
  private rank = 0;
  private forms = 0;
  private stressedModes = 0;
  private stressedForms = 0;
  /** The word offset of each mode's further damping. */
  private modalDamping = 0;
  private readonly correction = new Float64Array(MAX_RANK);
  private readonly strains = new Float64Array(MAX_FORMS);
  /** [basis vector][form]. */
  private readonly jacobian = new Float64Array(MAX_RANK * MAX_FORMS);
  private readonly hessian = new Float64Array(formLength(MAX_RANK));

  grow(pages: number): number {
    const before = this.words;
    this.buffer = new ArrayBuffer(before.byteLength + pages * PAGE_BYTES);
    this.floats = new Float32Array(this.buffer);
    this.words = new Uint32Array(this.buffer);
    this.words.set(before);
    return before.byteLength / PAGE_BYTES;
  }

  step(asset: number, bodies: number, count: number): void {
    const { words } = this;
    this.rank = words[asset / 4 + at.ASSET_RANK];
    this.forms = words[asset / 4 + at.ASSET_FORMS];
    this.stressedModes = words[asset / 4 + at.ASSET_STRESSED_MODES];
    this.stressedForms = words[asset / 4 + at.ASSET_STRESSED_FORMS];
    this.modalDamping = words[asset / 4 + at.ASSET_MODAL_DAMPING] / 4;
    const damping = this.floats[asset / 4 + at.ASSET_DAMPING];
    const inertia = (1 + damping * GAMMA * STEP) / (BETA * STEP * STEP);
    for (let i = 0; i < count; i++) {
      const body = words[bodies / 4 + i] / 4;
      this.predict(body, damping);
      for (let pass = 0; pass < at.NEWTON_PASSES; pass++) {
        this.assemble(body, words[asset / 4 + at.ASSET_TABLE] / 4, words[asset / 4 + at.ASSET_FREQUENCIES] / 4);
        if (this.solve(body, inertia)) {
          const length = this.correct(body, words[asset / 4 + at.ASSET_REACH] / 4);
          if (!this.visitSprings(body, false) && length <= at.NEWTON_TOLERANCE) break;
        } else this.floats.fill(0, this.vector(body, at.STRESS), this.vector(body, at.STRESS) + this.stressedForms);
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
      floats[this.vector(i, at.LOAD)] -=
        (damping + floats[this.modalDamping + i - body]) * floats[this.vector(i, at.VELOCITY)];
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

  /** Fills the strains, their derivative and the stiffness. */
  private assemble(body: number, table: number, frequencies: number): void {
    const { floats, rank, forms, strains, jacobian, hessian, correction: z } = this;
    const stresses = this.vector(body, at.STRESS);
    for (let a = 0; a < rank; a++)
      z[a] = floats[this.vector(body, at.REFERENCE) + a] + floats[this.vector(body, at.DEVIATION) + a];
    strains.fill(0);
    hessian.fill(0);
    for (let a = 0; a < rank; a++) {
      for (let i = 0; i < forms; i++) {
        const inPanel = (a * forms + i) % at.PANEL_ROWS;
        const row = table + (a * forms + i - inPanel) * rank + inPanel;
        let sum = 0;
        for (let b = 0; b < rank; b++) sum += floats[row + b * at.PANEL_ROWS] * z[b];
        for (let b = 0; b <= a && i < this.stressedForms && a < this.stressedModes; b++)
          hessian[pairIndex(a, b)] += floats[stresses + i] * floats[row + b * at.PANEL_ROWS];
        const linear = i === a ? floats[frequencies + a] : 0;
        strains[i] += (linear + sum / 2) * z[a];
        jacobian[a * forms + i] = linear + sum;
      }
      for (let b = 0; b <= a; b++) {
        let sum = 0;
        for (let i = 0; i < forms; i++) sum += jacobian[a * forms + i] * jacobian[b * forms + i];
        hessian[pairIndex(a, b)] += sum;
      }
    }
  }

  /** Finds the correction, unless the system is indefinite. */
  private solve(body: number, inertia: number): boolean {
    const { floats, rank, hessian, correction: x } = this;
    const recovery = floats[body + at.RECOVERY_SPRING];
    for (let i = 0; i < rank; i++) {
      const deviation = floats[this.vector(body, at.DEVIATION) + i];
      const excess = deviation - floats[this.vector(body, at.PREDICTED) + i];
      const damped = (floats[this.modalDamping + i] * GAMMA) / (BETA * STEP);
      hessian[pairIndex(i, i)] += damped;
      x[i] = floats[this.vector(body, at.LOAD) + i] - (inertia + damped) * excess - recovery * deviation;
      for (let j = 0; j < this.forms; j++) x[i] -= this.jacobian[i * this.forms + j] * this.strains[j];
    }
    this.visitSprings(body, true);
    for (let i = 0; i < rank; i++) {
      const row = pairIndex(i, 0);
      for (let j = 0; j <= i; j++) {
        const above = pairIndex(j, 0);
        let sum = hessian[row + j];
        for (let k = 0; k < j; k++) sum -= hessian[row + k] * hessian[above + k];
        if (j < i) hessian[row + j] = sum / hessian[above + j];
        else if (sum + inertia + recovery >= at.PIVOT_FLOOR * inertia)
          hessian[row + i] = Math.sqrt(sum + inertia + recovery);
        else return false;
      }
      for (let k = 0; k < i; k++) x[i] -= hessian[row + k] * x[k];
      x[i] /= hessian[row + i];
    }
    for (let i = rank - 1; i >= 0; i--) {
      x[i] /= hessian[pairIndex(i, i)];
      for (let k = 0; k < i; k++) x[k] -= hessian[pairIndex(i, k)] * x[i];
    }
    return true;
  }

  /** Brings each spring's force up to date and, if asked, adds the springs to the system. Says whether any switched. */
  private visitSprings(body: number, add: boolean): boolean {
    let switched = false;
    const { floats, rank } = this;
    for (let n = 0; n < this.words[body + at.SPRING_COUNT]; n++) {
      const spring = this.words[body + at.SPRINGS] / 4 + n * (at.SPRING_HEADER_WORDS + roundUp(rank, 4));
      const row = spring + at.SPRING_HEADER_WORDS;
      const stiffness = floats[spring + at.SPRING_STIFFNESS];
      let force = stiffness * floats[spring + at.SPRING_TARGET];
      for (let k = 0; k < rank; k++) force -= stiffness * floats[row + k] * floats[this.vector(body, at.DEVIATION) + k];
      const least = floats[spring + at.SPRING_LEAST_FORCE];
      switched ||= force > least !== floats[spring + at.SPRING_FORCE] > least;
      floats[spring + at.SPRING_FORCE] = Math.max(force, least);
      for (let a = 0; add && force > least && a < rank; a++) {
        this.correction[a] += force * floats[row + a];
        for (let b = 0; b <= a; b++) this.hessian[pairIndex(a, b)] += stiffness * floats[row + a] * floats[row + b];
      }
    }
    return switched;
  }

  /** Returns the correction's length as a share of size. */
  private correct(body: number, reach: number): number {
    const { floats, rank, correction } = this;
    let squared = 0;
    for (let i = 0; i < rank; i++) squared += (correction[i] * floats[reach + i]) ** 2;
    const length = Math.sqrt(squared);
    const share = Math.min(1, at.LONGEST_CORRECTION / length);
    for (let i = 0; i < rank; i++) floats[this.vector(body, at.DEVIATION) + i] += share * correction[i];
    for (let i = 0; i < this.stressedForms; i++) {
      let stress = this.strains[i];
      for (let a = 0; a < rank; a++) stress += this.jacobian[a * this.forms + i] * correction[a];
      floats[this.vector(body, at.STRESS) + i] = flushed(stress);
    }
    return length;
  }

  private finish(body: number): void {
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
