import { dot } from '../../../shared/algebra/vector.js';
import type { BlockMatrix } from '../../base/sparse/block-matrix.js';
import { addAttraction, addTether, linkSprings } from './attraction.js';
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
const plane = new Float64Array(9);
const pushed = new Float64Array(12);
const stressed = new Float64Array(12);
const swelling = new Float64Array(12);

function timesGradients(m: Float64Array, gradients: Float64Array, at: number, out: Float64Array): void {
  for (let a = 0; a < 12; a += 3) {
    const x = gradients[at + a];
    const y = gradients[at + a + 1];
    const z = gradients[at + a + 2];
    out[a] = m[0] * x + m[1] * y + m[2] * z;
    out[a + 1] = m[3] * x + m[4] * y + m[5] * z;
    out[a + 2] = m[6] * x + m[7] * y + m[8] * z;
  }
}

/** Writes the cofactors of a 3 × 3 matrix, and returns its determinant. */
export function cofactors(m: Float64Array, out: Float64Array): number {
  out[0] = m[4] * m[8] - m[5] * m[7];
  out[1] = m[5] * m[6] - m[3] * m[8];
  out[2] = m[3] * m[7] - m[4] * m[6];
  out[3] = m[7] * m[2] - m[8] * m[1];
  out[4] = m[8] * m[0] - m[6] * m[2];
  out[5] = m[6] * m[1] - m[7] * m[0];
  out[6] = m[1] * m[5] - m[2] * m[4];
  out[7] = m[2] * m[3] - m[0] * m[5];
  out[8] = m[0] * m[4] - m[1] * m[3];
  return m[0] * out[0] + m[1] * out[1] + m[2] * out[2];
}

/** Turns the displacement gradient in `deformation` into F, fills `stress`, and returns the energy μ E:E + λ tr²E / 2. */
function computeStress(lambda: number, mu: number): number {
  const h = deformation;
  const s = stress;
  const xx = h[0] + 0.5 * (h[0] * h[0] + h[3] * h[3] + h[6] * h[6]);
  const yy = h[4] + 0.5 * (h[1] * h[1] + h[4] * h[4] + h[7] * h[7]);
  const zz = h[8] + 0.5 * (h[2] * h[2] + h[5] * h[5] + h[8] * h[8]);
  const xy = 0.5 * (h[1] + h[3] + h[0] * h[1] + h[3] * h[4] + h[6] * h[7]);
  const xz = 0.5 * (h[2] + h[6] + h[0] * h[2] + h[3] * h[5] + h[6] * h[8]);
  const yz = 0.5 * (h[5] + h[7] + h[1] * h[2] + h[4] * h[5] + h[7] * h[8]);
  const trace = xx + yy + zz;
  s[0] = 2 * mu * xx + lambda * trace;
  s[4] = 2 * mu * yy + lambda * trace;
  s[8] = 2 * mu * zz + lambda * trace;
  s[1] = s[3] = 2 * mu * xy;
  s[2] = s[6] = 2 * mu * xz;
  s[5] = s[7] = 2 * mu * yz;
  h[0] += 1;
  h[4] += 1;
  h[8] += 1;
  return mu * (xx * xx + yy * yy + zz * zz + 2 * (xy * xy + xz * xz + yz * yz)) + 0.5 * lambda * trace * trace;
}

/** The same for a constant-strain triangle, where the projection P on its plane takes the identity's place. */
function computeFlatStress(body: ElasticBody, t: number): number {
  const f = deformation;
  displacementGradient(body, t, body.positions, plane);
  for (let i = 0; i < 9; i++) f[i] += plane[i];
  let squared = 0;
  for (let i = 0; i < 3; i++) {
    for (let j = 0; j < 3; j++) {
      stress[3 * i + j] = (f[i] * f[j] + f[3 + i] * f[3 + j] + f[6 + i] * f[6 + j] - plane[3 * i + j]) / 2;
      squared += stress[3 * i + j] ** 2;
    }
  }
  const trace = stress[0] + stress[4] + stress[8];
  for (let i = 0; i < 9; i++) stress[i] = 2 * body.mu[t] * stress[i] + body.lambda[t] * trace * plane[i];
  return body.mu[t] * squared + 0.5 * body.lambda[t] * trace * trace;
}

/** A bound, by Gershgorin's circles, on how far the stress's least eigenvalue is below zero. */
function compression(isFlat: boolean): number {
  if (isFlat) {
    // With one eigenvalue zero, the other two follow from the trace and the norm.
    const half = (stress[0] + stress[4] + stress[8]) / 2;
    return Math.max(0, Math.sqrt(Math.max(0, dot(stress, stress) / 2 - half * half)) - half);
  }
  let most = 0;
  for (let i = 0; i < 3; i++) {
    const radius = Math.abs(stress[3 * i + ((i + 1) % 3)]) + Math.abs(stress[3 * i + ((i + 2) % 3)]);
    most = Math.max(most, radius - stress[4 * i]);
  }
  return most;
}

/** Adds to the blocks on and below the diagonal. Written out, because this loop is a fifth of a bake. */
function addStiffness(body: ElasticBody, t: number, values: Float64Array, lift: number): void {
  const { gradients: g, blocks, tetrahedra } = body;
  const f = deformation;
  const p = pushed;
  const lambda = body.lambda[t];
  const mu = body.mu[t];
  // μ F Fᵀ
  const xx = mu * (f[0] * f[0] + f[1] * f[1] + f[2] * f[2]);
  const yy = mu * (f[3] * f[3] + f[4] * f[4] + f[5] * f[5]);
  const zz = mu * (f[6] * f[6] + f[7] * f[7] + f[8] * f[8]);
  const xy = mu * (f[0] * f[3] + f[1] * f[4] + f[2] * f[5]);
  const xz = mu * (f[0] * f[6] + f[1] * f[7] + f[2] * f[8]);
  const yz = mu * (f[3] * f[6] + f[4] * f[7] + f[5] * f[8]);
  for (let row = 0; row < 4; row++) {
    const gx = g[12 * t + 3 * row];
    const gy = g[12 * t + 3 * row + 1];
    const gz = g[12 * t + 3 * row + 2];
    const ax = p[3 * row];
    const ay = p[3 * row + 1];
    const az = p[3 * row + 2];
    for (let column = 0, b = 0; column < 4; column++, b += 3) {
      const at = 9 * blocks[16 * t + 4 * row + column];
      if (at < 0 || tetrahedra[4 * t + column] > tetrahedra[4 * t + row]) continue;
      const overlap = gx * g[12 * t + b] + gy * g[12 * t + b + 1] + gz * g[12 * t + b + 2];
      const geometric = gx * stressed[b] + gy * stressed[b + 1] + gz * stressed[b + 2] + lift * overlap;
      const bx = p[b];
      const by = p[b + 1];
      const bz = p[b + 2];
      values[at] += (lambda + mu) * ax * bx + overlap * xx + geometric;
      values[at + 1] += lambda * ax * by + mu * bx * ay + overlap * xy;
      values[at + 2] += lambda * ax * bz + mu * bx * az + overlap * xz;
      values[at + 3] += lambda * ay * bx + mu * by * ax + overlap * xy;
      values[at + 4] += (lambda + mu) * ay * by + overlap * yy + geometric;
      values[at + 5] += lambda * ay * bz + mu * by * az + overlap * yz;
      values[at + 6] += lambda * az * bx + mu * bz * ax + overlap * xz;
      values[at + 7] += lambda * az * by + mu * bz * ay + overlap * yz;
      values[at + 8] += (lambda + mu) * az * bz + overlap * zz + geometric;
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

/** Adds one element's linear force and stiffness, turned by `rotation`. `gradient` is its F. Both are by rows. */
export function addWarpedElement(
  body: ElasticBody,
  t: number,
  gradient: Float64Array,
  rotation: Float64Array,
  force: Float64Array,
  stiffness?: BlockMatrix,
): void {
  const r = rotation;
  for (let i = 0; i < 3; i++)
    for (let j = 0; j < 3; j++)
      plane[3 * i + j] = r[i] * gradient[j] + r[3 + i] * gradient[3 + j] + r[6 + i] * gradient[6 + j];
  const pressure = body.lambda[t] * (plane[0] + plane[4] + plane[8] - 3) - 2 * body.mu[t];
  for (let i = 0; i < 3; i++)
    for (let j = 0; j < 3; j++)
      stress[3 * i + j] = body.mu[t] * (plane[3 * i + j] + plane[3 * j + i]) + (i === j ? pressure : 0);
  deformation.set(rotation);
  timesGradients(stress, body.gradients, 12 * t, stressed);
  addForce(body, t, force, 0);
  if (!stiffness) return;
  stressed.fill(0);
  timesGradients(rotation, body.gradients, 12 * t, pushed);
  addStiffness(body, t, stiffness.values, 0);
}

/** Fills in the blocks above the diagonal, and the identity at pinned vertices. */
export function finishStiffness({ pinned }: ElasticBody, stiffness: BlockMatrix): void {
  stiffness.mirrorLower();
  for (let vertex = 0; vertex < pinned.length; vertex++) if (pinned[vertex]) stiffness.addToDiagonal(vertex, 1);
}

/** The elastic energy of a displacement, and those of its derivatives that are asked for. */
export function evaluateStvk(body: ElasticBody, displacement: Float64Array, wanted: Evaluation = {}): number {
  const { force, stiffness, guarded = false, convexity = 0 } = wanted;
  force?.fill(0);
  stiffness?.values.fill(0);
  const solid = body.law !== 'springs';
  let energy = solid ? 0 : addSprings(body, displacement, convexity, force, stiffness);
  // Springs leave the elements only their guard.
  const guards = guarded && !body.thickness;
  for (let t = 0; t < body.mu.length && (solid || guards); t++) {
    displacementGradient(body, t, displacement, deformation);
    if (body.thickness) energy += computeFlatStress(body, t);
    else if (solid) energy += computeStress(body.lambda[t], body.mu[t]);
    else for (let i = 0; i < 9; i += 4) deformation[i] += 1;
    const squeeze = guards ? Math.max(0, GUARD_VOLUME - cofactors(deformation, cofactor)) : 0;
    if (!solid && squeeze === 0) continue;
    if (!solid) stress.fill(0);
    const strength = GUARD_STRENGTH * (body.lambda[t] + 2 * body.mu[t]) * squeeze;
    energy += (strength * squeeze * squeeze) / 3;
    if (!force && !stiffness) continue;
    timesGradients(stress, body.gradients, 12 * t, stressed);
    if (squeeze > 0) timesGradients(cofactor, body.gradients, 12 * t, swelling);
    if (force) addForce(body, t, force, -strength * squeeze);
    if (!stiffness) continue;
    timesGradients(deformation, body.gradients, 12 * t, pushed);
    if (solid)
      addStiffness(
        body,
        t,
        stiffness.values,
        convexity > 0 ? convexity * compression(body.thickness !== undefined) : 0,
      );
    if (squeeze > 0) addGuardStiffness(body, t, stiffness.values, -(1 - convexity) * strength * squeeze, 2 * strength);
  }
  if (body.attraction) energy += addAttraction(body.attraction, body.pinned, displacement, force, stiffness);
  if (body.links) energy += addAttraction(linkSprings(body), body.pinned, displacement, force, stiffness);
  if (body.tether) energy += addTether(body, body.tether, displacement, force, stiffness);
  if (stiffness) finishStiffness(body, stiffness);
  return energy;
}
