import type { BlockMatrix } from '../sparse/block-matrix.js';
import { addAttraction } from './attraction.js';
import { displacementGradient, type ElasticBody } from './body.js';
import { addSprings } from './springs.js';

export interface Evaluation {
  /** Receives the internal force R(q), the energy's gradient; zero at pinned vertices. */
  force?: Float64Array;
  /** Receives K(q); the identity at pinned vertices. */
  stiffness?: BlockMatrix;
  /** Adds a resistance to squeezing, without which StVK collapses and turns inside out. */
  guarded?: boolean;
  /** From 0, the exact stiffness, to 1, one that is positive definite in any shape. */
  convexity?: number;
}

/** The guard's energy is GUARD_STRENGTH (λ + 2μ) (GUARD_VOLUME - J)³ / 3 where J = det F is under GUARD_VOLUME. */
const GUARD_VOLUME = 0.7;
const GUARD_STRENGTH = 12;

// One element's 3 × 3 matrices by rows, and their products with its four shape gradients.
const deformation = new Float64Array(9);
const stress = new Float64Array(9);
const cofactor = new Float64Array(9);
const leftStretch = new Float64Array(9);
const pushed = new Float64Array(12);
const stressed = new Float64Array(12);
const swelling = new Float64Array(12);

function timesGradients(matrix: Float64Array, gradients: Float64Array, at: number, out: Float64Array): void {
  for (let a = 0; a < 12; a += 3) {
    for (let i = 0; i < 3; i++) {
      const row = 3 * i;
      out[a + i] =
        matrix[row] * gradients[at + a] +
        matrix[row + 1] * gradients[at + a + 1] +
        matrix[row + 2] * gradients[at + a + 2];
    }
  }
}

/** Writes the cofactors of a 3 × 3 matrix, and returns its determinant. */
export function cofactors(matrix: Float64Array, out: Float64Array): number {
  for (let i = 0; i < 3; i++) {
    const upper = 3 * ((i + 1) % 3);
    const lower = 3 * ((i + 2) % 3);
    out[3 * i] = matrix[upper + 1] * matrix[lower + 2] - matrix[upper + 2] * matrix[lower + 1];
    out[3 * i + 1] = matrix[upper + 2] * matrix[lower] - matrix[upper] * matrix[lower + 2];
    out[3 * i + 2] = matrix[upper] * matrix[lower + 1] - matrix[upper + 1] * matrix[lower];
  }
  return matrix[0] * out[0] + matrix[1] * out[1] + matrix[2] * out[2];
}

/** Turns the displacement gradient in `deformation` into F, fills `stress`, and returns the energy μ E:E + λ tr²E / 2. */
function computeStress(lambda: number, mu: number): number {
  const h = deformation;
  let squared = 0;
  let trace = 0;
  for (let i = 0; i < 3; i++) {
    for (let j = 0; j < 3; j++) {
      const strain = 0.5 * (h[3 * i + j] + h[3 * j + i] + h[i] * h[j] + h[3 + i] * h[3 + j] + h[6 + i] * h[6 + j]);
      stress[3 * i + j] = 2 * mu * strain;
      squared += strain * strain;
      if (i === j) trace += strain;
    }
  }
  for (let i = 0; i < 9; i += 4) {
    stress[i] += lambda * trace;
    deformation[i] += 1;
  }
  return mu * squared + 0.5 * lambda * trace * trace;
}

/** A bound, by Gershgorin's circles, on how far the stress's least eigenvalue is below zero. */
function compression(): number {
  let most = 0;
  for (let i = 0; i < 3; i++) {
    const radius = Math.abs(stress[3 * i + ((i + 1) % 3)]) + Math.abs(stress[3 * i + ((i + 2) % 3)]);
    most = Math.max(most, radius - stress[4 * i]);
  }
  return most;
}

function addStiffness(body: ElasticBody, t: number, values: Float64Array, lift: number): void {
  const { gradients: g, blocks } = body;
  const f = deformation;
  const lambda = body.lambda[t];
  const mu = body.mu[t];
  for (let i = 0, at = 0; i < 9; i += 3) {
    for (let j = 0; j < 9; j += 3) leftStretch[at++] = f[i] * f[j] + f[i + 1] * f[j + 1] + f[i + 2] * f[j + 2];
  }
  for (let first = 0, a = 0; first < 4; first++, a += 3) {
    for (let second = 0, b = 0; second <= first; second++, b += 3) {
      const block = 9 * blocks[16 * t + 4 * first + second];
      if (block < 0) continue;
      const mirrored = 9 * blocks[16 * t + 4 * second + first];
      const ga = 12 * t + a;
      const gb = 12 * t + b;
      const overlap = g[ga] * g[gb] + g[ga + 1] * g[gb + 1] + g[ga + 2] * g[gb + 2];
      const geometric =
        g[ga] * stressed[b] + g[ga + 1] * stressed[b + 1] + g[ga + 2] * stressed[b + 2] + lift * overlap;
      const shear = mu * overlap;
      const x = pushed[a];
      const y = pushed[a + 1];
      const z = pushed[a + 2];
      for (let j = 0; j < 3; j++) {
        const along = lambda * pushed[b + j];
        const across = mu * pushed[a + j];
        const top = x * along + pushed[b] * across + shear * leftStretch[j] + (j === 0 ? geometric : 0);
        const middle = y * along + pushed[b + 1] * across + shear * leftStretch[3 + j] + (j === 1 ? geometric : 0);
        const bottom = z * along + pushed[b + 2] * across + shear * leftStretch[6 + j] + (j === 2 ? geometric : 0);
        values[block + j] += top;
        values[block + 3 + j] += middle;
        values[block + 6 + j] += bottom;
        if (first === second) continue;
        values[mirrored + 3 * j] += top;
        values[mirrored + 3 * j + 1] += middle;
        values[mirrored + 3 * j + 2] += bottom;
      }
    }
  }
}

/** `slope` and `curvature` are the derivatives of the guard's energy by J. */
function addGuardStiffness(body: ElasticBody, t: number, values: Float64Array, slope: number, curvature: number): void {
  const g = body.gradients.subarray(12 * t);
  for (let pair = 0; pair < 16; pair++) {
    const block = 9 * body.blocks[16 * t + pair];
    if (block < 0) continue;
    const [a, b] = [3 * (pair >> 2), 3 * (pair & 3)];
    for (let i = 0; i < 3; i++) {
      const [j, k] = [(i + 1) % 3, (i + 2) % 3];
      for (let m = 0; m < 3; m++) {
        const [n, o] = [(m + 1) % 3, (m + 2) % 3];
        const twist = slope * deformation[3 * k + m] * (g[a + n] * g[b + o] - g[a + o] * g[b + n]);
        values[block + 3 * i + m] += curvature * swelling[a + i] * swelling[b + m];
        values[block + 3 * i + j] += twist;
        values[block + 3 * j + i] -= twist;
      }
    }
  }
}

function addForce(body: ElasticBody, t: number, force: Float64Array, slope: number): void {
  const f = deformation;
  for (let corner = 0, a = 0; corner < 4; corner++, a += 3) {
    const vertex = body.tetrahedra[4 * t + corner];
    if (body.pinned[vertex]) continue;
    for (let i = 0; i < 3; i++) {
      const elastic = f[3 * i] * stressed[a] + f[3 * i + 1] * stressed[a + 1] + f[3 * i + 2] * stressed[a + 2];
      force[3 * vertex + i] += slope === 0 ? elastic : elastic + slope * swelling[a + i];
    }
  }
}

/** The elastic energy of a displacement, and those of its derivatives that are asked for. */
export function evaluateStvk(body: ElasticBody, displacement: Float64Array, wanted: Evaluation = {}): number {
  const { force, stiffness, guarded = false, convexity = 0 } = wanted;
  force?.fill(0);
  stiffness?.values.fill(0);
  const solid = body.law === 'springs' ? 0 : 1;
  let energy = 0;
  for (let t = 0; t < body.mu.length; t++) {
    displacementGradient(body, t, displacement, deformation);
    // Springs leave the elements only their guard.
    energy += computeStress(solid * body.lambda[t], solid * body.mu[t]);
    if (!solid) energy += addSprings(body, t, displacement, convexity, force, stiffness);
    const squeeze = guarded ? Math.max(0, GUARD_VOLUME - cofactors(deformation, cofactor)) : 0;
    const strength = GUARD_STRENGTH * (body.lambda[t] + 2 * body.mu[t]) * squeeze;
    energy += (strength * squeeze * squeeze) / 3;
    if (!force && !stiffness) continue;
    timesGradients(stress, body.gradients, 12 * t, stressed);
    if (squeeze > 0) timesGradients(cofactor, body.gradients, 12 * t, swelling);
    if (force) addForce(body, t, force, -strength * squeeze);
    if (!stiffness) continue;
    timesGradients(deformation, body.gradients, 12 * t, pushed);
    if (solid) addStiffness(body, t, stiffness.values, convexity * compression());
    if (squeeze > 0) addGuardStiffness(body, t, stiffness.values, -(1 - convexity) * strength * squeeze, 2 * strength);
  }
  if (body.attraction) energy += addAttraction(body.attraction, body.pinned, displacement, force, stiffness);
  for (let vertex = 0; stiffness && vertex < body.pinned.length; vertex++) {
    if (body.pinned[vertex]) stiffness.addToDiagonal(vertex, 1);
  }
  return energy;
}
