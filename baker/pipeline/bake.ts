import { formLength } from '../../shared/algebra/strain-forms.js';
import { QualityError } from '../base/errors.js';
import { FileLog } from '../base/files/file-log.js';
import { STAGES } from '../base/progress.js';
import type { BakeReport, ClipTrace } from '../base/report.js';
import type { RecipeInput } from '../model/recipe/schema.js';
import { type Caged, movesByJoints } from '../physics/cage/caged.js';
import { REPORTED_MODES } from '../physics/elastic/material.js';
import { basisStage } from '../stages/basis/basis-stage.js';
import type { Reduced } from '../stages/basis/result.js';
import { cageStage } from '../stages/cage/cage-stage.js';
import { cubicStage } from '../stages/cubic/cubic-stage.js';
import type { Cubic } from '../stages/cubic/result.js';
import { directStage } from '../stages/direct/direct-stage.js';
import { jointsStage } from '../stages/joints/joints-stage.js';
import { optimizeStage } from '../stages/optimize/optimize-stage.js';
import { posesStage } from '../stages/poses/poses-stage.js';
import type { Posed } from '../stages/poses/result.js';
import { readStage } from '../stages/read/read-stage.js';
import type { Source } from '../stages/read/result.js';
import { trackStage } from '../stages/track/track-stage.js';
import { checkHits, checkQuality, hitWarnings } from '../stages/verify/quality-limits.js';
import type { VerifiedClip } from '../stages/verify/result.js';
import { verifyStage } from '../stages/verify/verify-stage.js';
import { writeStage } from '../stages/write/write-stage.js';
import { type BakeOptions, type Job, locating, openJob } from './job.js';
import { findBake, keepBake } from './whole-bakes.js';

/**
 * What `bake` returns.
 *
 * @example
 * const baked: Baked = await bake('fox.glb');
 * await writeFile('fox.supple.glb', baked.bytes);
 */
export interface Baked {
  /** The GLB. */
  bytes: Uint8Array;
  report: BakeReport;
  /** For each clip of the report. */
  traces: ClipTrace[];
  /** The files that were read or looked for, the model first. */
  files: string[];
}

/**
 * The bake is done, but misses one of its recipe's `limits`. Its message has a line for each.
 *
 * @example
 * try {
 *   await bake({ model: 'fox.glb', limits: { bytes: 200_000 } });
 * } catch (error) {
 *   if (!(error instanceof LimitError)) throw error;
 *   console.warn(`It took ${error.baked.bytes.length} bytes.`);
 * }
 */
export class LimitError extends QualityError {
  override name = 'LimitError';

  constructor(
    message: string,
    readonly baked: Baked,
  ) {
    super(message);
    this.warnings = baked.report.warnings;
  }
}

/** @internal Sees what a bake has found so far. */
export interface BakeObserver {
  directed(source: Source): void;
  reduced(posed: Posed, reduced: Reduced, cubic: Cubic): void;
}

/** The bake itself. Each stage is a function of the results before it. */
async function runStages(job: Job, observer?: BakeObserver) {
  const { clock } = job;
  const read = await clock.run('read', () => readStage(job));
  const caged = await clock.run('cage', () => cageStage(job, read));
  if (job.cache.reused.size === 0) job.tasks.prepare(caged.body);
  const source = await clock.run('direct', () => directStage(job, read, caged));
  observer?.directed(source);
  const posed = await clock.run('poses', () => posesStage(job, source, caged));
  const basis = await clock.run('basis', () => basisStage(job, source, caged, posed));
  const flesh = await clock.run(
    'cubic',
    async () => basis && { reduced: basis, cubic: await cubicStage(job, caged, posed, basis) },
  );
  // The public list of stages has no "joints" or "verify", so the time of each is reported with the stage before it.
  const { reduced, cubic } = await clock.extend(() => jointsStage(job, source, caged, posed, flesh));
  observer?.reduced(posed, reduced, cubic);
  const clips = await clock.run('optimize', () => optimizeStage(job, source, caged, posed, reduced, cubic));
  const tracking = await clock.run('track', () => trackStage(cubic, clips));
  const bytes = await clock.run('write', () => writeStage(job, source, caged, reduced, cubic, clips, tracking));
  const { clips: verified, hits } = await clock.extend(() => verifyStage(job, source, caged, reduced, clips, bytes));
  return { bytes, measured: measure(job, caged, cubic, verified), hits, traces: verified.map(({ trace }) => trace) };
}

/** The part of the report that is the same whether or not it comes from the cache. */
function measure({ warnings }: Job, caged: Caged, cubic: Cubic, verified: VerifiedClip[]) {
  const { cage, modes, anatomy } = caged;
  const frequencies = movesByJoints(caged) ? [...cubic.equation.frequencies] : modes.values.map(Math.sqrt);
  const rank = cubic.equation.frequencies.length;
  return {
    cage: { vertices: cage.masses.length, tetrahedra: cage.young.length },
    rank,
    strains: cubic.forms.length / formLength(rank),
    energyError: cubic.energyError,
    forceError: cubic.forceError,
    frequencies: frequencies.slice(0, REPORTED_MODES).map((omega) => omega / (2 * Math.PI)),
    ...(anatomy && { feet: anatomy.feet, stance: anatomy.stance }),
    clips: verified.map(({ report }) => report),
    warnings,
  };
}

type Result = Awaited<ReturnType<typeof runStages>>;

/** All that the result depends on, beside the files that are read. Limits are checked afterwards. */
const optionsOf = ({ recipe: { limits: _, $schema: __, ...recipe }, compress }: Job) => [recipe, compress];

function finish(
  job: Job,
  { bytes, measured, hits, traces }: Result,
  log: FileLog,
  start: number,
  cached: boolean,
): Baked {
  const report = {
    cached,
    reused: cached ? [] : [...job.cache.reused].filter((kind) => kind !== 'bake'),
    seconds: (performance.now() - start) / 1000,
    bytes: bytes.length,
    stages: Object.fromEntries(STAGES.map((stage) => [stage, job.clock.seconds[stage] ?? 0])),
    ...measured,
    hits: hits.report,
    warnings: [...measured.warnings, ...hitWarnings(hits, job.recipe.limits)],
    limits: checkQuality({ clips: measured.clips, bytes: bytes.length }, job.recipe.limits),
    hitLimits: checkHits(hits, job.recipe.limits),
  };
  const baked = { bytes, report, traces, files: [...log.uses.keys()] };
  const misses = [...report.limits, ...report.hitLimits].flatMap(({ name, failure }) =>
    failure ? [`${job.placeOf(['limits', name])}  ${failure}`] : [],
  );
  if (misses.length > 0) throw new LimitError(misses.join('\n'), baked);
  return baked;
}

function lookUp(job: Job, log: FileLog): Baked | undefined {
  const start = performance.now();
  const found = findBake<Result>(job.cache, optionsOf(job), job.folder);
  for (const [path, use] of found?.log.uses ?? []) log.uses.set(path, use);
  return found && finish(job, found.result, log, start, true);
}

/** @internal What `bake` would return, if the cache holds it whole. */
export function findCached(input: string | RecipeInput, options: BakeOptions, log: FileLog): Baked | undefined {
  return lookUp(openJob(input, options), log);
}

/** @internal Runs every stage, whatever the cache holds whole. */
export async function bakeJob(job: Job, log: FileLog, observer?: BakeObserver): Promise<Baked> {
  const start = performance.now();
  job.cache.reused.clear();
  const result = await locating(job, () => log.during(() => runStages(job, observer))).finally(() => job.tasks.close());
  await job.clock.yield();
  keepBake(job.cache, optionsOf(job), job.folder, log, result);
  return finish(job, result, log, start, false);
}

/** @internal `log` receives the files that are read, even if the bake fails. */
export async function bakeLogged(input: string | RecipeInput, options: BakeOptions, log: FileLog): Promise<Baked> {
  options.signal?.throwIfAborted();
  const job = openJob(input, options);
  return lookUp(job, log) ?? bakeJob(job, log);
}

/**
 * Bakes a model with defaults, a recipe file, or a recipe given as an object. Writes nothing but its cache. Throws an
 * `InputError` for input that cannot be used, and a `QualityError` for a result that misses its keys or limits.
 *
 * @example
 * const { bytes, report } = await bake({ model: 'fox.glb', material: { preset: 'jelly' } });
 */
export async function bake(input: string | RecipeInput, options: BakeOptions = {}): Promise<Baked> {
  const baked = await bakeLogged(input, options, new FileLog());
  options.onProgress?.({ stage: 'write', share: 1 });
  return baked;
}
