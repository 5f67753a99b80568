// What the glTF extension holds; docs/format.md describes it in full. Lengths are in units of the model's size, measured
// from its centre, and masses in units of its mass. Time is in seconds.

import type { SkinnedPoints, Turns } from './turns.js';

export const EXTENSION = 'SUPPLE_dynamics';
/** The newest. A file that needs nothing of it is written as version 1. */
export const FORMAT_VERSION = 2;
export const MAX_RANK = 64;
export const MOST_FORMS_PER_MODE = 4;
/** The baker's morph targets are named with this prefix and their number. */
export const TARGET_PREFIX = 'supple_';
/** And so are those that hold a director's motion, which come before them. */
export const MOTION_PREFIX = 'supple_motion_';
/** Bones that share one probe. */
export const PROBE_INFLUENCES = 4;

export interface Dynamics {
  /** Diagonal of the bounding box at rest, and its centre, in the model's units. */
  size: number;
  centre: number[];
  /** In kg. */
  mass: number;
  rank: number;
  /** In 1/s: D = damping × I, plus a diagonal of `modalDamping` (version 2). */
  damping: number;
  modalDamping?: Float32Array;
  /** Seconds for which the controller stands back after a blow, so that a slow body gives. */
  slack: number;
  /** Share of the inertia of unplanned motion that reaches the body. */
  followThrough: number;
  /** For each basis vector: its angular frequency at rest, and its largest visible displacement. */
  frequencies: Float32Array;
  reach: Float32Array;
  /** For each morph target: its weight ÷ its coordinate. That is z itself, or else `weightMix` z (version 2). */
  weightScales: Float32Array;
  /** [target][basis vector]. */
  weightMix?: Float32Array;
  /** The matrices Q of `../algebra/strain-forms.ts`, at least `rank` of them. */
  forms: Float32Array;
  /** Whether its poses are so stressed that a step needs the whole geometric stiffness to converge. */
  prestressed: boolean;
  /** Matrices G, by columns: `rank` of them for position, then `rank` for velocity. The first is for the rest pose. */
  gains: Float32Array;
  /** Those with the baker's morph targets; and, in version 2, the glTF nodes of those that only bones move. */
  meshes: DeformedMesh[];
  unmorphed?: number[];
  probes: Probes;
  rig: Rig;
  clips: Clip[];
}

export interface DeformedMesh {
  /** glTF node. */
  node: number;
  /** The mesh's own morph targets come before this one. */
  firstTarget: number;
}

/** Points spread over the visible surface, where forces enter and errors are measured. */
export interface Probes extends SkinnedPoints {
  /** [basis vector][probe][axis]: what the morph targets do. Empty if there are none. */
  basis: Float32Array;
}

export interface Skeleton {
  /** glTF nodes of the bones and their ancestors, parents first. */
  nodes: number[];
  /** Indices into `nodes`; -1 is the scene. */
  parents: number[];
  /** For each node: translation, rotation and scale at rest, as in glTF. */
  rest: number[];
  /** What carries flesh: indices into `nodes`, or -1 for the scene itself. */
  bones: number[];
}

export interface Rig extends Skeleton {
  /** [bone][row i][column j][basis vector]: Σ mass × weight × U_i × (x, y, z, 1)_j over the cage, as `Probes.basis`. */
  inertia: Float32Array;
  /** [bone][j]: Σ mass × weight × (x, y, z, 1)_j. */
  moments: Float32Array;
  /** Two bones for each place where flesh passes from one to another. */
  joints: number[];
  /** [joint][axis][basis vector]: the displacement there. */
  jointBasis: Float32Array;
  /** [bone][joint]: how much of each joint's gap a bone's offset takes up. */
  spread: Float32Array;
  /** Version 2. With these, there are no `joints`, and so no offsets. */
  turns?: Turns;
}

export interface Clip {
  name: string;
  /** The glTF animation that shows it. */
  animation: number;
  duration: number;
  loop: boolean;
  /** Whether it passes through poses other than rest, so that blending it is not linear. */
  posed: boolean;
  /** Steps of equal length in the clip. There is a frame at either end of each. */
  steps: number;
  /** `steps + 3` control points of the motion; see `Stencil` in `../newmark.ts`. */
  path: Float32Array;
  /** For each frame: the optimized control plus the rig's inertia. */
  controls: Float32Array;
  /** Gains at evenly spaced times from start to end, blended in between. One alone serves the whole clip. */
  gains: number[];
  /** Seconds. */
  keys: number[];
}

export function versionOf({ rig, modalDamping, weightMix }: Dynamics): number {
  return rig.turns || modalDamping || weightMix ? 2 : 1;
}

/** Writes the weights of the baker's morph targets for z. */
export function morphWeightsOf<T extends Float32Array | Float64Array>(
  { weightScales, weightMix }: Pick<Dynamics, 'weightScales' | 'weightMix'>,
  z: Float64Array,
  out: T,
  to = 0,
): T {
  for (let target = 0; target < weightScales.length; target++) {
    let sum = weightMix ? 0 : z[target];
    for (let k = 0; weightMix && k < z.length; k++) sum += weightMix[target * z.length + k] * z[k];
    out[to + target] = sum * weightScales[target];
  }
  return out;
}

/** Length of a clip's steps in seconds. A clip without duration is one still step of any length. */
export function clipStep(clip: Pick<Clip, 'duration' | 'steps'>): number {
  return clip.duration > 0 ? clip.duration / clip.steps : 1;
}
