export { type Baked, bake, LimitError } from './bake.js';
export { BakeError, InputError, QualityError } from './errors.js';
export type { BakeOptions } from './job.js';
export { LIMITS } from './limits.js';
export type { Progress, Stage } from './progress.js';
export type { RecipeInput } from './recipe/schema.js';
export type { BakeReport, ClipReport, ClipTrace, LimitCheck } from './report.js';
