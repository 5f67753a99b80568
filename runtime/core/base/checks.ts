/**
 * Three numbers, as an array or a typed array.
 *
 * @example
 * const forward: Vector3Like = Float32Array.of(0, 0, 1);
 * body.hit([0, 40, 20], forward);
 */
export type Vector3Like = ArrayLike<number>;

export function checkNumber(name: string, value: number, least = -Infinity): void {
  if (Number.isFinite(value) && value >= least) return;
  const bound = least > -Infinity ? ` of at least ${least}` : '';
  throw new RangeError(`${name} must be a finite number${bound}, not ${String(value)}.`);
}

export function checkNumbers(name: string, values: ArrayLike<number>, length: number): void {
  let sound = values?.length === length;
  for (let i = 0; sound && i < length; i++) sound = Number.isFinite(values[i]);
  if (sound) return;
  const given = values?.length <= 16 ? `[${Array.from(values).join(', ')}]` : String(values).slice(0, 60);
  throw new RangeError(`${name} must be ${length} finite numbers, not ${given}.`);
}

/** A positive number, or `Infinity` for no limit. */
export function checkLimit(name: string, value: number): void {
  if (!(typeof value === 'number' && value > 0)) throw new RangeError(`${name} must be over 0, not ${String(value)}.`);
}
