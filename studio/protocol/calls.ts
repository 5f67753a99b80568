// What the studio's page and its server say to each other. Geometry is in units of size, from the model's centre.

import type { Progress } from '../../baker/base/progress.js';
import type { BakeReport } from '../../baker/base/report.js';
import type { MaterialRecipe } from '../../baker/model/recipe/schema.js';
import type { Frame } from '../../shared/rig/pose.js';

/** One primitive's base colour texture. */
export interface Painting {
  first: number;
  /** Two numbers for each of its vertices. */
  coordinates: Float32Array;
  /** Its place in `SurfaceView.images`. */
  image: number;
}

/** The model at rest. Each array has three numbers for a vertex, unless it says otherwise. */
export interface SurfaceView {
  /** Changes when anything here does. */
  id: string;
  frame: Frame;
  positions: Float32Array;
  triangles: Uint32Array;
  /** Linear. */
  colours: Float32Array;
  paintings: Painting[];
  images: Uint8Array[];
  /** For each vertex: the first that shares its normal. */
  smoothing: Uint32Array;
  /** `PROBE_INFLUENCES` for each vertex, heaviest first. */
  skin: { bones: Float32Array; weights: Float32Array };
  /** By number; the scene itself has no name. */
  bones: string[];
}

export interface BodyView {
  /** Of the recipe and the files that it was built from; see `bodyIdOf`. */
  id: string;
  positions: Float32Array;
  /** Two vertices for each edge on the cage's outside. */
  edges: Uint32Array;
  tetrahedra: number;
  /** For each visible vertex: how much of it is pinned, and the logarithm of the factor on its stiffness. */
  pinned: Float32Array;
  stiffness: Float32Array;
  /** The recipe's, or the model's default. */
  preset: NonNullable<MaterialRecipe['preset']>;
  /** Of the lowest mode, or of a character's whole body: Hz, and the ratio that the recipe asks for. */
  frequency: number;
  damping: number;
}

export interface ClipOutline {
  name: string;
  duration: number;
  loop: boolean;
  /** Whether it plays an animation of the model. */
  authored: boolean;
}

export interface Posture {
  /** Displacements: of the surface and of the cage; and of the surface before the pose's last step. */
  surface: Float32Array;
  cage: Float32Array;
  before: Float32Array;
  /** For each visible vertex: the length of its Green strain. */
  strain: Float32Array;
  /** False if a drag's solve ran out of iterations. The next goes on from there. */
  settled: boolean;
  warnings: string[];
}

/** Shapes of the vertices from `first` on, and a row of their weights for each frame. */
export interface MorphLayer {
  first: number;
  shapes: Float32Array[];
  weights: Float32Array;
}

/** A clip without its flesh, in evenly spaced frames from its start to its end. */
export interface MotionView {
  frames: number;
  layers: MorphLayer[];
  /** [frame][bone]: an affine map. */
  bones: Float32Array;
}

export type SketchMethod = 'spline' | 'pd' | 'optimal';

/** What one method has made of a clip so far. */
export interface Flesh {
  method: SketchMethod;
  /** [frame][morph target], and [frame][bone]: what it adds to each matrix. */
  weights: Float32Array;
  bones: Float32Array;
  /** See `ClipReport` and `ClipTrace`. */
  efforts: number[];
  effort: number;
  keyError: number;
}

/** Each takes the recipe's `text` as the page has it. */
export interface Calls {
  /** Whether the recipe's file or another that it names has changed. */
  status: {
    input: object;
    result: { recipe: string; output: string; saved?: string; files: string };
  };
  /** The text that a model without a recipe starts with. */
  template: { input: object; result: string };
  /** `known` are the ids of what the page has already. */
  view: {
    input: { text: string; known: string[] };
    event: { shape: SurfaceView } | { body: BodyView };
    result: { clips: ClipOutline[]; animations: string[] };
  };
  /** While `dragging`, the solve starts from the last one. Otherwise it is the bake's own. */
  pose: { input: { text: string; name: string; dragging: boolean }; result: Posture };
  /** Optimizes one clip in the last bake's basis. The result is false if that cannot show it. */
  sketch: {
    input: { text: string; clip: string; baselines: boolean };
    event: { motion: MotionView; basis: Float32Array[] } | { flesh: Flesh };
    result: boolean;
  };
  /** `sketchable` says that `sketch` can now show more. The file is then at `baked.glb`. */
  bake: {
    input: { text: string };
    event: { progress: Progress } | { sketchable: true };
    result: BakeReport;
  };
  /** `base` is what the file held when the page read it. If it holds something else, nothing is written. */
  save: { input: { text: string; base?: string }; result: { written: boolean; saved?: string } };
  export: { input: { text: string }; result: { bytes: number } };
}

export type Call = keyof Calls;
export type InputOf<Name extends Call> = Calls[Name]['input'];
export type ResultOf<Name extends Call> = Calls[Name]['result'];
export type EventOf<Name extends Call> = Calls[Name] extends { event: infer Event } ? Event : never;

/** A reply is a line for each event, and then one with the result or the failure. */
export type ReplyLine = { event: unknown } | { result: unknown } | { failure: string };
