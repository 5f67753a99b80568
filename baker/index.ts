export { type Baked, type BakeOptions, bake } from './bake.js';
export { BakeError, InputError, QualityError } from './errors.js';
export { LIMITS } from './limits.js';
export type { Progress, Stage } from './progress.js';
export type { RecipeInput } from './recipe/schema.js';
export type { BakeReport, ClipReport } from './report.js';
