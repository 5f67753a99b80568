/**
 * The measurements of one clip. Errors are distances on the visible surface, as shares of size.
 *
 * @example
 * const inexact: ClipReport[] = report.clips.filter(({ keyError }) => keyError > 0.002);
 * for (const { name } of inexact) console.warn(`${name} misses a key by over 0.2% of size.`);
 */
export interface ClipReport {
  name: string;
  duration: number;
  loop: boolean;
  /** The largest distance from a key's pose at its time. */
  keyError: number;
  /** The largest distance of the runtime's simulation from the baked motion. */
  replayError: number;
  /** The largest share of its volume that the cage gains or loses, apart from what the model's own animation does. */
  volumeChange: number;
  /** Half the integral of the squared control force, in size² / s³. */
  effort: number;
  /** The effort plus the cost of missing keys. */
  objective: number;
  iterations: number;
  /** For an authored clip: the largest distance that the flesh adds to the animation. */
  secondaryMotion?: number;
  /** For a walk: the seconds that its windows' optimizations took, of all in the stage "direct". */
  optimizeSeconds?: number;
  /** For a directed clip: the furthest that the stored motion is from the director's. */
  motionError?: number;
  /** For "rest-shape": the most seconds by which a key appears late. */
  keyDelay?: number;
  /** For edits: the furthest that one lands from its goal. */
  editError?: number;
  /** For edits: the greatest force, in newtons. */
  peakForce?: number;
  /** For a shell: how many regions follow the guide. */
  regions?: number;
  /** For a shell: the furthest that a region was from the guide. */
  constraintError?: number;
  /** For a shell: its greatest curvature, in 1/size. */
  peakCurvature?: number;
  /** For a keyed clip: mean seconds from a key to the next. */
  keySpacing?: number;
  /** For a keyed clip: the seconds between keys that would suit the body best. */
  naturalSpacing?: number;
}

/**
 * One clip's figures, for plots. Those over time are evenly spaced from the clip's start to its end.
 *
 * @example
 * const traces: ClipTrace[] = (await bake('fox.json')).traces;
 * console.log(`The first clip strays by ${Math.max(...traces[0].errors)} of size at most.`);
 */
export interface ClipTrace {
  /** Over time: the runtime's distance from the baked motion, as a share of size. */
  errors: number[];
  /** Over time: half the squared control force. */
  efforts: number[];
  /** The optimizer's cost after each iteration. It jumps up where the keys were made firmer. */
  objectives: number[];
}

/**
 * What hits of strength 1 do to the written file, each on the calm body in its rest pose.
 *
 * @example
 * const hits: HitReport = report.hits;
 * if (hits.give < 0.03) console.warn('A hit moves it by under 3% of its size.');
 */
export interface HitReport {
  /** How many places were struck. */
  places: number;
  /** The median of how far the struck place moves, as a share of size. */
  give: number;
  /** The furthest that any place moves, as a share of size. */
  furthest: number;
  /** The largest share by which edges lengthen or shorten, leaving out the worst 1% of the surface. */
  stretch: number;
}

/**
 * One of the recipe's `limits`, for one clip or for the file.
 *
 * @example
 * const { report } = await bake({ model: 'fox.glb', limits: { bytes: 2_000_000 } });
 * const check: LimitCheck = report.limits[0];
 * console.log(`${check.value} of ${check.limit} ${check.name}`);
 */
export interface LimitCheck {
  name: 'keyError' | 'replayError' | 'volumeChange' | 'bytes';
  clip?: string;
  value: number;
  limit: number;
  /** What is wrong and what to change, if it is missed. */
  failure?: string;
}

/**
 * One of the recipe's `limits` on what a hit does. Its other fields are those of `LimitCheck`.
 *
 * @example
 * const { report } = await bake({ model: 'fox.glb', limits: { hitGive: 0.03 } });
 * const check: HitLimitCheck = report.hitLimits[0];
 * console.log(`A hit moves it by ${check.value} of size, and ${check.limit} is the least.`);
 */
export interface HitLimitCheck extends Omit<LimitCheck, 'name'> {
  name: 'hitGive' | 'hitStretch';
}

/**
 * The measurements and warnings of one bake.
 *
 * @example
 * const report: BakeReport = (await bake('fox.glb')).report;
 * for (const warning of report.warnings) console.warn(warning);
 */
export interface BakeReport {
  /** Whether the cache held the whole bake. */
  cached: boolean;
  /** If it did not, the parts that it held, such as "cage". */
  reused: string[];
  seconds: number;
  bytes: number;
  cage: { vertices: number; tetrahedra: number };
  rank: number;
  /** How many strains the energy was compressed to, and the mean share of a pushed shape's energy that this left out. */
  strains: number;
  energyError: number;
  /** How far the file's force is from the cage's own in such shapes, as a share of it. */
  forceError: number;
  /** In Hz: the lowest of the cage at rest, with its pins; for a character, of its joints and flesh. */
  frequencies: number[];
  /** Where bones show the motion: those that were taken for feet, and a line on how the model stands. */
  feet?: string[];
  stance?: string;
  /** Seconds for each stage. */
  stages: Record<string, number>;
  clips: ClipReport[];
  hits: HitReport;
  limits: LimitCheck[];
  hitLimits: HitLimitCheck[];
  warnings: string[];
}
