// One Newmark step of many bodies of one asset, in single precision. `../plain-step.ts` is the readable twin.
import { BETA, GAMMA, STEP } from '../../newmark';
import {
  ACCELERATION,
  ASSET_DAMPING,
  ASSET_FORMS,
  ASSET_FREQUENCIES,
  ASSET_MODAL_DAMPING,
  ASSET_RANK,
  ASSET_REACH,
  ASSET_SCRATCH,
  ASSET_STRESSED_FORMS,
  ASSET_STRESSED_MODES,
  ASSET_TABLE,
  ASSET_TILED_TABLE,
  DEVIATION,
  EXTRAPOLATION,
  FIRST_GAIN,
  FIRST_GAIN_SHARE,
  HEADER_WORDS,
  LOAD,
  LONGEST_CORRECTION,
  NEGLIGIBLE,
  NEWTON_PASSES,
  NEWTON_TOLERANCE,
  PIVOT_FLOOR,
  PREDICTED,
  PREVIOUS_DEVIATION,
  RECOVERY_SPRING,
  REFERENCE,
  SECOND_GAIN,
  SECOND_GAIN_SHARE,
  SPRING_COUNT,
  SPRING_HEADER_WORDS,
  SPRINGS,
  STRESS,
  VELOCITY,
} from '../layout';
import { solveShifted } from './solve';
import { addSpring, isEngaged, updateSpring } from './springs';
import { addRows, assembleStiffness, multiplyTable, multiplyTableAlone, subtractForce } from './strains';

let rank: usize = 0;
let forms: usize = 0;
let stressedForms: usize = 0;
let vectorBytes: usize = 0;
let damping: f32 = 0;
/** (1 + damping γ h) / (β h²): how the linear terms of the equation grow with the step's end position. */
let inertia: f32 = 0;
/** The address of each mode's further damping, and what a unit of that adds to `inertia`. */
let modalDamping: usize = 0;
/** Whether all four lanes hold the same body. */
let isAlone = false;
const DAMPING_INERTIA = GAMMA / (BETA * STEP);

function vector(body: usize, which: i32): usize {
  return body + <usize>HEADER_WORDS * 4 + <usize>which * vectorBytes;
}

function addScaled(sum: v128, value: v128, scale: f64): v128 {
  return f32x4.add(sum, f32x4.mul(value, f32x4.splat(<f32>scale)));
}

/** load -= share × gain × (predicted position, predicted velocity). A gain is stored by columns. */
function subtractFeedback(body: usize, gain: usize, share: f32): void {
  if (share === 0) return;
  const position = vector(body, PREDICTED);
  const velocity = vector(body, VELOCITY);
  const load = vector(body, LOAD);
  const velocityGain = rank * vectorBytes;
  for (let i: usize = 0; i < vectorBytes; i += 16) {
    let ofPosition = f32x4.splat(0);
    let ofVelocity = ofPosition;
    let column = gain + i;
    for (let j: usize = 0; j < rank * 4; j += 4) {
      ofPosition = f32x4.add(ofPosition, f32x4.mul(v128.load(column), v128.load32_splat(position + j)));
      ofVelocity = f32x4.add(ofVelocity, f32x4.mul(v128.load(column + velocityGain), v128.load32_splat(velocity + j)));
      column += vectorBytes;
    }
    v128.store(load + i, addScaled(v128.load(load + i), f32x4.add(ofPosition, ofVelocity), -share));
  }
}

function predict(body: usize): void {
  for (let at = body; at < body + vectorBytes; at += 16) {
    const position = v128.load(vector(at, DEVIATION));
    const velocity = v128.load(vector(at, VELOCITY));
    const acceleration = v128.load(vector(at, ACCELERATION));
    const coasted = addScaled(position, velocity, STEP);
    v128.store(vector(at, PREDICTED), addScaled(coasted, acceleration, (0.5 - BETA) * STEP * STEP));
    const predictedVelocity = addScaled(velocity, acceleration, (1 - GAMMA) * STEP);
    v128.store(vector(at, VELOCITY), predictedVelocity);
    const dampings = f32x4.add(f32x4.splat(damping), v128.load(modalDamping + (at - body)));
    v128.store(vector(at, LOAD), f32x4.sub(v128.load(vector(at, LOAD)), f32x4.mul(predictedVelocity, dampings)));
    const lastMove = f32x4.sub(position, v128.load(vector(at, PREVIOUS_DEVIATION)));
    v128.store(vector(at, DEVIATION), addScaled(position, lastMove, EXTRAPOLATION));
    v128.store(vector(at, PREVIOUS_DEVIATION), position);
  }
  subtractFeedback(body, load<u32>(body + FIRST_GAIN * 4), load<f32>(body + FIRST_GAIN_SHARE * 4));
  subtractFeedback(body, load<u32>(body + SECOND_GAIN * 4), load<f32>(body + SECOND_GAIN_SHARE * 4));
}

/** Copies a body's z, its stresses, and its residual without the elastic force, into one lane. */
function gather(body: usize, z: usize, stresses: usize, residual: usize): void {
  const recovery = load<f32>(body + RECOVERY_SPRING * 4);
  for (let i: usize = 0; i < stressedForms * 4; i += 16)
    scatter(stresses + 4 * i, flushed(v128.load(vector(body + i, STRESS))));
  for (let at = body; at < body + vectorBytes; at += 16, z += 64, residual += 64) {
    const deviation = v128.load(vector(at, DEVIATION));
    const excess = f32x4.sub(deviation, v128.load(vector(at, PREDICTED)));
    scatter(z, f32x4.add(v128.load(vector(at, REFERENCE)), deviation));
    const inertias = addScaled(f32x4.splat(inertia), v128.load(modalDamping + (at - body)), DAMPING_INERTIA);
    const unbalanced = f32x4.sub(v128.load(vector(at, LOAD)), f32x4.mul(excess, inertias));
    scatter(residual, addScaled(unbalanced, deviation, -recovery));
  }
}

/** Spreads four numbers of a body over four entries of its lane. */
function scatter(at: usize, numbers: v128): void {
  v128.store32_lane(at, numbers, 0);
  v128.store32_lane(at, numbers, 1, 16);
  v128.store32_lane(at, numbers, 2, 32);
  v128.store32_lane(at, numbers, 3, 48);
}

/**
 * Brings each spring's force up to date and, given a lane of the system, adds the springs to it. Says whether any has
 * engaged or let go.
 */
function visitSprings(body: usize, matrix: usize, pitch: usize): bool {
  let spring = <usize>load<u32>(body + SPRINGS * 4);
  let switched = false;
  for (let left = load<u32>(body + SPRING_COUNT * 4); left > 0; left--) {
    const wasEngaged = isEngaged(spring);
    updateSpring(spring, vector(body, DEVIATION), rank);
    if (isEngaged(spring) !== wasEngaged) switched = true;
    if (isEngaged(spring) && matrix !== 0) addSpring(spring, rank, matrix, pitch);
    spring += <usize>SPRING_HEADER_WORDS * 4 + vectorBytes;
  }
  return switched;
}

/** Applies one lane's correction, of this length, and says whether Newton's method should go on. */
function correct(body: usize, correction: usize, stresses: usize, length: f32): bool {
  if (length < 0) {
    memory.fill(vector(body, STRESS), 0, stressedForms * 4);
    return true;
  }
  const share = min<f32>(1, <f32>LONGEST_CORRECTION / length);
  for (let i: usize = 0; i < rank; i++) {
    const at = body + i * 4;
    store<f32>(vector(at, DEVIATION), load<f32>(vector(at, DEVIATION)) + share * load<f32>(correction + i * 16));
  }
  for (let i: usize = 0; i < stressedForms; i++) store<f32>(vector(body + i * 4, STRESS), load<f32>(stresses + i * 16));
  return visitSprings(body, 0, 0) || length > <f32>NEWTON_TOLERANCE;
}

function multiply(table: usize, rows: usize, columns: usize, vector: usize, out: usize): void {
  if (isAlone) multiplyTableAlone(table, rows, columns, vector, out);
  else multiplyTable(table, rows, columns, vector, out);
}

/** Fills the strains and their derivative. */
function evaluateStrains(asset: usize, z: usize, strains: usize, jacobian: usize): void {
  const frequencies = <usize>load<u32>(asset + ASSET_FREQUENCIES * 4);
  multiply(load<u32>(asset + ASSET_TABLE * 4), rank * forms, rank, z, jacobian);
  for (let i: usize = 0; i < forms; i++) {
    v128.store(
      strains + i * 16,
      i < rank ? f32x4.mul(v128.load32_splat(frequencies + i * 4), v128.load(z + i * 16)) : f32x4.splat(0),
    );
  }
  addRows(jacobian, rank, forms, z, 0.5, strains, forms);
  for (let i: usize = 0; i < rank; i++) {
    const at = jacobian + i * (forms + 1) * 16;
    v128.store(at, f32x4.add(v128.load(at), v128.load32_splat(frequencies + i * 4)));
  }
}

function visibleLength(correction: usize, reach: usize): v128 {
  let squared = f32x4.splat(0);
  for (let i: usize = 0; i < rank; i++) {
    const visible = f32x4.mul(v128.load(correction + i * 16), v128.load32_splat(reach + i * 4));
    squared = f32x4.add(squared, f32x4.mul(visible, visible));
  }
  return f32x4.sqrt(squared);
}

/** Entries in the tiles that cover a lower triangle of so many rows, a multiple of four. */
function tiledLength(rows: usize): usize {
  return rows * (rows / 2 + 2);
}

/** One Newton iteration of each listed body. Those that need another move to the front; returns how many. */
function iterate(asset: usize, bodies: usize, count: usize): usize {
  const pitch = vectorBytes * 4 + 48;
  const perLane = <usize>load<u32>(asset + ASSET_SCRATCH * 4);
  const z = perLane + 16;
  const stresses = z + pitch;
  const given = stresses + forms * 16;
  const strains = given + pitch;
  const jacobian = strains + forms * 16;
  const geometric = jacobian + (rank + 3) * forms * 16;
  const matrix = geometric + (tiledLength(vectorBytes / 4) + 6) * 16;
  const residual = matrix + rank * pitch;
  let unfinished: usize = 0;
  for (let first: usize = 0; first < count; first += 4) {
    const lanes = min<usize>(4, count - first);
    isAlone = lanes === 1;
    for (let lane: usize = 0; lane < 4; lane++) {
      const body = <usize>load<u32>(bodies + (first + min<usize>(lane, lanes - 1)) * 4);
      gather(body, z + lane * 4, stresses + lane * 4, given + lane * 4);
      store<f32>(perLane + lane * 4, inertia + load<f32>(body + RECOVERY_SPRING * 4));
    }
    evaluateStrains(asset, z, strains, jacobian);
    multiply(
      load<u32>(asset + ASSET_TILED_TABLE * 4),
      tiledLength(load<u32>(asset + ASSET_STRESSED_MODES * 4)),
      stressedForms,
      stresses,
      geometric,
    );
    assembleStiffness(geometric, jacobian, rank, forms, matrix, pitch);
    for (let i: usize = 0; i < rank; i++) {
      const diagonal = matrix + i * (pitch + 16);
      v128.store(diagonal, addScaled(v128.load(diagonal), v128.load32_splat(modalDamping + i * 4), DAMPING_INERTIA));
      v128.store(residual + i * 16, v128.load(given + i * 16));
    }
    subtractForce(jacobian, rank, forms, strains, residual);
    for (let lane: usize = 0; lane < lanes; lane++)
      visitSprings(load<u32>(bodies + (first + lane) * 4), matrix + lane * 4, pitch);
    const definite = solveShifted(matrix, rank, pitch, v128.load(perLane), f32x4.splat(<f32>PIVOT_FLOOR * inertia));
    addRows(jacobian, rank, forms, residual, 1, strains, stressedForms);
    v128.store(
      perLane,
      v128.bitselect(visibleLength(residual, load<u32>(asset + ASSET_REACH * 4)), f32x4.splat(-1), definite),
    );
    for (let lane: usize = 0; lane < lanes; lane++) {
      const body = load<u32>(bodies + (first + lane) * 4);
      if (!correct(body, residual + lane * 4, strains + lane * 4, load<f32>(perLane + lane * 4))) continue;
      store<u32>(bodies + (first + lane) * 4, load<u32>(bodies + unfinished * 4));
      store<u32>(bodies + unfinished++ * 4, body);
    }
  }
  return unfinished;
}

function flushed(value: v128): v128 {
  return v128.andnot(value, f32x4.lt(f32x4.abs(value), f32x4.splat(<f32>NEGLIGIBLE)));
}

function finish(body: usize): void {
  for (let at = body; at < body + vectorBytes; at += 16) {
    const position = flushed(v128.load(vector(at, DEVIATION)));
    const excess = f32x4.sub(position, v128.load(vector(at, PREDICTED)));
    const acceleration = flushed(f32x4.mul(excess, f32x4.splat(<f32>(1 / (BETA * STEP * STEP)))));
    v128.store(vector(at, DEVIATION), position);
    v128.store(vector(at, ACCELERATION), acceleration);
    v128.store(vector(at, VELOCITY), flushed(addScaled(v128.load(vector(at, VELOCITY)), acceleration, GAMMA * STEP)));
  }
}

/** See `StepFunction` in `../kernel-interface.ts`. */
export function step(asset: usize, bodies: usize, count: usize): void {
  rank = load<u32>(asset + ASSET_RANK * 4);
  forms = load<u32>(asset + ASSET_FORMS * 4);
  stressedForms = load<u32>(asset + ASSET_STRESSED_FORMS * 4);
  vectorBytes = ((rank + 3) & ~3) * 4;
  damping = load<f32>(asset + ASSET_DAMPING * 4);
  modalDamping = load<u32>(asset + ASSET_MODAL_DAMPING * 4);
  inertia = <f32>((1 + <f64>damping * GAMMA * STEP) / (BETA * STEP * STEP));
  for (let i: usize = 0; i < count; i++) predict(load<u32>(bodies + i * 4));
  let unfinished = count;
  for (let pass = 0; pass < NEWTON_PASSES && unfinished > 0; pass++) {
    unfinished = iterate(asset, bodies, unfinished);
  }
  for (let i: usize = 0; i < count; i++) finish(load<u32>(bodies + i * 4));
}

/** See `CombineFunction` in `../kernel-interface.ts`. */
export function combine(columns: usize, rows: usize, count: usize, weights: usize, out: usize): void {
  for (let row: usize = 0; row < rows * 4; row += 64) {
    let first = f32x4.splat(0);
    let second = first;
    let third = first;
    let fourth = first;
    for (let k: usize = 0, at = columns + row; k < count; k++, at += rows * 4) {
      const weight = v128.load32_splat(weights + k * 4);
      first = f32x4.add(first, f32x4.mul(v128.load(at), weight));
      second = f32x4.add(second, f32x4.mul(v128.load(at, 16), weight));
      third = f32x4.add(third, f32x4.mul(v128.load(at, 32), weight));
      fourth = f32x4.add(fourth, f32x4.mul(v128.load(at, 48), weight));
    }
    v128.store(out + row, first);
    v128.store(out + row, second, 16);
    v128.store(out + row, third, 32);
    v128.store(out + row, fourth, 48);
  }
}
