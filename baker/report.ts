/** Errors are distances on the visible surface, as shares of size. */
export interface ClipReport {
  name: string;
  duration: number;
  loop: boolean;
  /** The largest distance from a key's pose at its time. */
  keyError: number;
  /** The largest distance of the runtime's simulation from the baked motion. */
  replayError: number;
  /** Half the integral of the squared control, in size² / s³; and the same plus the keys' costs. */
  effort: number;
  objective: number;
  iterations: number;
  /** For an authored clip: the largest distance that the flesh adds to the animation. */
  secondaryMotion?: number;
  /** For a keyed clip: mean seconds from a key to the next, and the same as the body would take by itself. */
  keySpacing?: number;
  naturalSpacing?: number;
}

export interface BakeReport {
  seconds: number;
  bytes: number;
  cage: { vertices: number; tetrahedra: number };
  rank: number;
  /** How many strains the energy was compressed to, and the mean share of a pushed shape's energy that this left out. */
  strains: number;
  energyError: number;
  /** How far the file's force is from the cage's own in such shapes, as a share of it. */
  forceError: number;
  /** In Hz: the lowest of the cage at rest, with its pins. */
  frequencies: number[];
  /** Seconds for each stage. */
  stages: Record<string, number>;
  clips: ClipReport[];
  warnings: string[];
}
