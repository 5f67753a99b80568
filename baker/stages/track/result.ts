/** What the track stage hands on: the regulator that leads a disturbed body back to its clip. */
export interface Tracking {
  slack: number;
  gains: Float32Array;
  /** For each clip, its `Clip.gains`. */
  clipGains: number[][];
}
