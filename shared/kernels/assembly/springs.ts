import { SPRING_FORCE, SPRING_HEADER_WORDS, SPRING_LEAST_FORCE, SPRING_STIFFNESS, SPRING_TARGET } from '../layout';

export function isEngaged(spring: usize): bool {
  return load<f32>(spring + SPRING_FORCE * 4) > load<f32>(spring + SPRING_LEAST_FORCE * 4);
}

/** Writes a spring's force at a deviation. */
export function updateSpring(spring: usize, deviation: usize, rank: usize): void {
  const row = spring + SPRING_HEADER_WORDS * 4;
  let gap = load<f32>(spring + SPRING_TARGET * 4);
  for (let k: usize = 0; k < rank * 4; k += 4) gap -= load<f32>(row + k) * load<f32>(deviation + k);
  const force = load<f32>(spring + SPRING_STIFFNESS * 4) * gap;
  const least = load<f32>(spring + SPRING_LEAST_FORCE * 4);
  store<f32>(spring + SPRING_FORCE * 4, max<f32>(force, least));
}

/** Adds its force and stiffness to one lane of a system; see `solve.ts`. */
export function addSpring(spring: usize, rank: usize, matrix: usize, pitch: usize): void {
  let residual = matrix + rank * pitch;
  const row = spring + SPRING_HEADER_WORDS * 4;
  for (let a: usize = 0; a < rank * 4; a += 4, residual += 16, matrix += pitch) {
    store<f32>(residual, load<f32>(residual) + load<f32>(spring + SPRING_FORCE * 4) * load<f32>(row + a));
    const stiffness = load<f32>(spring + SPRING_STIFFNESS * 4) * load<f32>(row + a);
    for (let b: usize = 0; b <= a; b += 4)
      store<f32>(matrix + 4 * b, load<f32>(matrix + 4 * b) + stiffness * load<f32>(row + b));
  }
}
