/** Errors are distances on the visible surface, as shares of size. */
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
  /** Half the integral of the squared control, in size² / s³; and the same plus the keys' costs. */
  effort: number;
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
  /** For edits: the furthest that one lands from its goal, and the greatest force in newtons. */
  editError?: number;
  peakForce?: number;
  /** For a shell: how many averages it keeps, the furthest that any was off, and its greatest curvature in 1/size. */
  regions?: number;
  constraintError?: number;
  peakCurvature?: number;
  /** For a keyed clip: mean seconds from a key to the next, and the same as the body would take by itself. */
  keySpacing?: number;
  naturalSpacing?: number;
}

/** For plots. Those over time are evenly spaced from the clip's start to its end. */
export interface ClipTrace {
  /** Over time: the replay's error, and half the squared control. */
  errors: number[];
  efforts: number[];
  /** After each iteration. It jumps up where the keys were made firmer. */
  objectives: number[];
}

/** What hits of strength 1 do to the written file, each on the calm body in its rest pose. */
export interface HitReport {
  /** How many places were struck. */
  places: number;
  /** The median of how far the struck place goes, and the furthest that any place goes, as shares of size. */
  give: number;
  furthest: number;
  /** The largest share by which edges lengthen or shorten, leaving out the worst 1% of the surface. */
  stretch: number;
}

/** One of the recipe's `limits`, for one clip or for the file. */
export interface LimitCheck {
  name: 'keyError' | 'replayError' | 'volumeChange' | 'bytes';
  clip?: string;
  value: number;
  limit: number;
  /** What is wrong and what to change, if it is missed. */
  failure?: string;
}

/** One of the recipe's `limits` on what a hit does. */
export interface HitLimitCheck extends Omit<LimitCheck, 'name'> {
  name: 'hitGive' | 'hitStretch';
}

export interface BakeReport {
  /** Whether the cache held it whole; if not, which parts it held, such as "cage". */
  cached: boolean;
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
