export interface Tracking {
  slack: number;
  gains: Float32Array;
  /** For each clip, its `Clip.gains`. */
  clipGains: number[][];
}
