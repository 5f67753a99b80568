// One Newmark step of many bodies of one asset, in single precision. `../plain-step.ts` is the readable twin.
import { BETA, GAMMA, STEP } from '../../newmark';
import {
  ACCELERATION,
  DEVIATION,
  EXTRA_SHIFT,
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
  RECALL,
  REFERENCE,
  SECOND_GAIN,
  SECOND_GAIN_SHARE,
  SHIFT_GROWTH,
  SPRING_COUNT,
  SPRING_HEADER_WORDS,
  SPRINGS,
  STIFF_TOLERANCE,
  VELOCITY,
} from '../layout';
import { hessianOfBatch, hessianOfOne } from './hessian';
import { multiplyPairs, solveShifted, subtractForce } from './lanes';
import { addSpring, updateSpring } from './springs';

let rank: usize = 0;
let vectorBytes: usize = 0;
let damping: f32 = 0;
/** (1 + damping γ h) / (β h²): how the linear terms of the equation grow with the step's end position. */
let inertia: f32 = 0;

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
  store<f32>(body + EXTRA_SHIFT * 4, 0);
  for (let at = body; at < body + vectorBytes; at += 16) {
    const position = v128.load(vector(at, DEVIATION));
    const velocity = v128.load(vector(at, VELOCITY));
    const acceleration = v128.load(vector(at, ACCELERATION));
    const coasted = addScaled(position, velocity, STEP);
    v128.store(vector(at, PREDICTED), addScaled(coasted, acceleration, (0.5 - BETA) * STEP * STEP));
    const predictedVelocity = addScaled(velocity, acceleration, (1 - GAMMA) * STEP);
    v128.store(vector(at, VELOCITY), predictedVelocity);
    v128.store(vector(at, LOAD), addScaled(v128.load(vector(at, LOAD)), predictedVelocity, -damping));
    const lastMove = f32x4.sub(position, v128.load(vector(at, PREVIOUS_DEVIATION)));
    v128.store(vector(at, DEVIATION), addScaled(position, lastMove, EXTRAPOLATION));
    v128.store(vector(at, PREVIOUS_DEVIATION), position);
  }
  subtractFeedback(body, load<u32>(body + FIRST_GAIN * 4), load<f32>(body + FIRST_GAIN_SHARE * 4));
  subtractFeedback(body, load<u32>(body + SECOND_GAIN * 4), load<f32>(body + SECOND_GAIN_SHARE * 4));
}

/** Copies a body's ζ, and its residual without the elastic force, into one lane. */
function gather(body: usize, zeta: usize, residual: usize): void {
  const recall = load<f32>(body + RECALL * 4);
  for (let i: usize = 0; i < rank; i++) {
    const at = body + i * 4;
    const deviation = load<f32>(vector(at, DEVIATION));
    const linear = inertia * (deviation - load<f32>(vector(at, PREDICTED))) + recall * deviation;
    store<f32>(zeta + i * 16, load<f32>(vector(at, REFERENCE)) + deviation);
    store<f32>(residual + i * 16, load<f32>(vector(at, LOAD)) - linear);
  }
}

/** Brings each spring's force up to date and, given a lane of the system, adds the springs to it. */
function visitSprings(body: usize, matrix: usize, residual: usize): void {
  let spring = <usize>load<u32>(body + SPRINGS * 4);
  for (let left = load<u32>(body + SPRING_COUNT * 4); left > 0; left--) {
    if (updateSpring(spring, vector(body, DEVIATION), rank) && matrix !== 0) addSpring(spring, rank, matrix, residual);
    spring += <usize>SPRING_HEADER_WORDS * 4 + vectorBytes;
  }
}

/** Applies one lane's correction and says whether Newton's method should go on. */
function correct(body: usize, correction: usize, reach: usize, work: f32): bool {
  const shift = load<f32>(body + EXTRA_SHIFT * 4);
  store<f32>(body + EXTRA_SHIFT * 4, work < 0 ? <f32>SHIFT_GROWTH * shift + inertia : 0);
  if (work < 0) return true;
  let squared: f32 = 0;
  for (let i: usize = 0; i < rank; i++) {
    const visible = load<f32>(correction + i * 16) * load<f32>(reach + i * 4);
    squared += visible * visible;
  }
  const length = sqrt<f32>(squared);
  const share = min<f32>(1, <f32>LONGEST_CORRECTION / length);
  for (let i: usize = 0; i < rank; i++) {
    const at = vector(body + i * 4, DEVIATION);
    store<f32>(at, load<f32>(at) + share * load<f32>(correction + i * 16));
  }
  return shift > 0 || length > <f32>NEWTON_TOLERANCE || work > <f32>(STIFF_TOLERANCE * STIFF_TOLERANCE) * inertia;
}

/** One Newton iteration of each listed body. Those that need another move to the front; returns how many. */
function iterate(table: usize, reach: usize, bodies: usize, count: usize, scratch: usize): usize {
  const pairCount = ((rank + 1) * (rank + 2)) / 2;
  const shift = scratch;
  const zeta = shift + 16;
  const residual = zeta + (rank + 1) * 16;
  const pairs = residual + rank * 16;
  const hessian = pairs + pairCount * 16;
  const solution = hessian + rank * (rank + 1) * 8;
  v128.store(zeta + rank * 16, f32x4.splat(1));
  let unfinished: usize = 0;
  for (let first: usize = 0; first < count; first += 4) {
    const lanes = min<usize>(4, count - first);
    for (let lane: usize = 0; lane < 4; lane++) {
      const body = <usize>load<u32>(bodies + (first + min<usize>(lane, lanes - 1)) * 4);
      gather(body, zeta + lane * 4, residual + lane * 4);
      store<f32>(shift + lane * 4, inertia + load<f32>(body + RECALL * 4) + load<f32>(body + EXTRA_SHIFT * 4));
    }
    multiplyPairs(zeta, rank + 1, pairs);
    if (lanes === 1) hessianOfOne(table, pairCount, pairs, hessian);
    else hessianOfBatch(table, pairCount, pairs, hessian);
    subtractForce(hessian, zeta, rank, residual);
    for (let lane: usize = 0; lane < lanes; lane++) {
      visitSprings(load<u32>(bodies + (first + lane) * 4), hessian + lane * 4, residual + lane * 4);
    }
    memory.copy(solution, residual, rank * 16);
    v128.store(shift, solveShifted(hessian, rank, v128.load(shift), f32x4.splat(<f32>PIVOT_FLOOR * inertia)));
    for (let lane: usize = 0; lane < lanes; lane++) {
      const body = load<u32>(bodies + (first + lane) * 4);
      if (!correct(body, solution + lane * 4, reach, load<f32>(shift + lane * 4))) continue;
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
  visitSprings(body, 0, 0);
  for (let at = body; at < body + vectorBytes; at += 16) {
    const position = flushed(v128.load(vector(at, DEVIATION)));
    const excess = f32x4.sub(position, v128.load(vector(at, PREDICTED)));
    const acceleration = flushed(f32x4.mul(excess, f32x4.splat(<f32>(1 / (BETA * STEP * STEP)))));
    v128.store(vector(at, DEVIATION), position);
    v128.store(vector(at, ACCELERATION), acceleration);
    v128.store(vector(at, VELOCITY), flushed(addScaled(v128.load(vector(at, VELOCITY)), acceleration, GAMMA * STEP)));
  }
}

/** See `StepFunction` in `../step-kernel.ts`. */
export function step(
  assetRank: usize,
  assetDamping: f32,
  table: usize,
  reach: usize,
  bodies: usize,
  count: usize,
  scratch: usize,
): void {
  rank = assetRank;
  vectorBytes = ((rank + 3) & ~3) * 4;
  damping = assetDamping;
  inertia = <f32>((1 + <f64>damping * GAMMA * STEP) / (BETA * STEP * STEP));
  for (let i: usize = 0; i < count; i++) predict(load<u32>(bodies + i * 4));
  let unfinished = count;
  for (let pass = 0; pass < NEWTON_PASSES && unfinished > 0; pass++) {
    unfinished = iterate(table, reach, bodies, unfinished, scratch);
  }
  for (let i: usize = 0; i < count; i++) finish(load<u32>(bodies + i * 4));
}

/** See `CombineFunction` in `../step-kernel.ts`. */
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
