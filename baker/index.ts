// biome-ignore-all assist/source/organizeImports: the snapshot of the public API lists them in this order.
export { type Baked, bake, LimitError } from './pipeline/bake.js';
export { BakeError, InputError, QualityError } from './base/errors.js';
export type { BakeOptions } from './pipeline/job.js';
export { LIMITS } from './base/limits.js';
export type { Progress, Stage } from './base/progress.js';
export type { RecipeInput } from './model/recipe/schema.js';
export type { BakeReport, ClipReport, ClipTrace, HitLimitCheck, HitReport, LimitCheck } from './base/report.js';
