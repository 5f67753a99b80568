/** A place in a recipe, such as `['poses', 'sit', 'moves', 0]`. */
export type RecipePath = readonly (string | number)[];

/**
 * A failure that the user can mend. Its message gives the cause and the remedy.
 *
 * @example
 * try {
 *   await bake('fox.json');
 * } catch (error) {
 *   if (!(error instanceof BakeError)) throw error;
 *   console.error(error.message, ...error.warnings);
 * }
 */
export class BakeError extends Error {
  override name = 'BakeError';
  /** The file, and line and column where known. `bake` fills it in from `path` if a stage did not. */
  place: string | undefined;
  readonly path: RecipePath | undefined;
  /** What the bake had warned of before it failed, which is often the cause. */
  warnings: readonly string[] = [];

  constructor(
    readonly reason: string,
    where: { place?: string; path?: RecipePath } = {},
  ) {
    super(reason);
    this.path = where.path;
    if (where.place) this.locate(where.place);
  }

  locate(place: string): void {
    this.place = place;
    this.message = `${place}  ${this.reason}`;
  }
}

/**
 * The input cannot be used. The command line exits with 1.
 *
 * @example
 * try {
 *   await bake('fox.json');
 * } catch (error) {
 *   if (!(error instanceof InputError)) throw error;
 *   console.error(`Mend ${error.place}: ${error.reason}`);
 * }
 */
export class InputError extends BakeError {
  override name = 'InputError';
}

/**
 * The input is sound, but the result misses a limit. The command line exits with 3.
 *
 * @example
 * try {
 *   await bake('fox.json');
 * } catch (error) {
 *   if (!(error instanceof QualityError)) throw error;
 *   console.error(`The result is not good enough: ${error.reason}`);
 * }
 */
export class QualityError extends BakeError {
  override name = 'QualityError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Faults that no part of the recipe causes belong to the model's file. */
export function blamingModel<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof BakeError && !error.place && !error.path) error.locate(path);
    throw error;
  }
}
