import { AssetError, damaged } from '../../../shared/format/asset-error.js';
import { extractDynamics } from '../../../shared/format/codec.js';
import { type Clip, clipStep, type Dynamics } from '../../../shared/format/dynamics.js';
import { type Glb, readAccessor, resolveTarget, unpackGlb } from '../../../shared/format/glb.js';
import { applyStencil, newmarkStencil } from '../../../shared/newmark.js';
import { type NodeTrack, TRS, TRS_OFFSETS } from '../../../shared/rig/pose.js';
import { sampleTrack } from '../../../shared/rig/track.js';

/** Of single precision, relatively. */
const ROUNDING = 1e-6;

/**
 * A baked clip, as `Asset.clip` describes it.
 *
 * @example
 * const run: ClipInfo = fox.asset.clip('Run');
 * fox.play('Run', { time: Math.random() * run.duration });
 */
export interface ClipInfo {
  readonly name: string;
  /** Seconds. */
  readonly duration: number;
  /** Whether it was baked as a loop. */
  readonly loop: boolean;
  /** The times of its keys. */
  readonly keys: readonly number[];
}

export interface ClipTrack extends NodeTrack {
  /** Whether the baker added it, so that the model's own clips may leave its node alone. */
  added: boolean;
}

/** A clip as the runtime plays it. */
export interface PlayableClip extends Clip {
  /** z_ref for each frame. */
  positions: Float32Array;
  /**
   * For each frame: the baked control less the reference's own inertia and damping, w - z_ref'' - D z_ref'. It is what
   * drives the deviation's equation, and stays right at any speed of play.
   */
  loads: Float32Array;
  tracks: ClipTrack[];
  /** The same, for sampling: those that change, and the rest pose with the others laid over it. Most never change. */
  moving: ClipTrack[];
  still: Float64Array;
}

function readTracks(glb: Glb, clip: Clip, nodes: number[]): ClipTrack[] {
  const { channels = [], samplers = [] } = glb.json.animations?.[clip.animation] ?? {};
  const timesOf = new Map<number, Float32Array>();
  return channels.flatMap((channel) => {
    const target = resolveTarget(channel.target);
    const node = nodes.indexOf(target?.node ?? -1);
    if (node < 0 || !Object.hasOwn(TRS_OFFSETS, target.path)) return [];
    const { input, output, interpolation = 'LINEAR' } = samplers[channel.sampler] ?? {};
    const isRotation = target.path === 'rotation';
    const width = isRotation ? 4 : 3;
    const times = timesOf.get(input) ?? readAccessor(glb, input, 1);
    timesOf.set(input, times);
    const values = readAccessor(glb, output, width);
    if (values.length !== times.length * width * (interpolation === 'CUBICSPLINE' ? 3 : 1)) {
      throw damaged(`the keys and values of "${clip.name}" do not match`);
    }
    const offset = node * TRS + TRS_OFFSETS[target.path];
    const mark = channel.extras?.supple;
    const added = Boolean(mark) && mark?.original === undefined;
    return { times, values, width, interpolation, isRotation, offset, added };
  });
}

function isMoving({ values, width, interpolation }: ClipTrack): boolean {
  let moves = interpolation === 'CUBICSPLINE';
  for (let i = width; i < values.length; i++)
    moves ||= Math.abs(values[i] - values[i % width]) > ROUNDING * Math.abs(values[i]);
  return moves;
}

function prepareMotion(glb: Glb, clip: Clip, { rank, damping, modalDamping, rig }: Dynamics): PlayableClip {
  const stencil = newmarkStencil(clipStep(clip), damping);
  const inertia = applyStencil(stencil.inertia, clip.path, rank);
  if (modalDamping) {
    for (const [i, speed] of applyStencil(stencil.velocity, clip.path, rank).entries())
      inertia[i] += modalDamping[i % rank] * speed;
  }
  const tracks = readTracks(glb, clip, rig.nodes);
  const still = Float64Array.from(rig.rest);
  for (const track of tracks) sampleTrack(track, 0, still, track.offset);
  return {
    ...clip,
    positions: new Float32Array(applyStencil(stencil.position, clip.path, rank)),
    loads: clip.controls.map((control, i) => control - inertia[i]),
    tracks,
    moving: tracks.filter(isMoving),
    still,
  };
}

/** The JSON comes from a file, so any part of it may be of the wrong kind. */
function refusingMalformed<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof AssetError ? error : damaged('its JSON is not as glTF demands');
  }
}

/**
 * A baked character. It never changes, and any number of bodies share it.
 *
 * @example
 * const { asset } = body;
 * for (const name of asset.clips) console.log(name, asset.clip(name).duration);
 */
export class Asset {
  /** The diagonal of the bounding box at rest, in the model's units. */
  readonly size: number;
  /** In kg. */
  readonly mass: number;
  /** The size of the basis. */
  readonly rank: number;
  /** How many morph targets the baker added: `rank`, or as few as none where joints show the motion. */
  readonly targets: number;
  readonly clips: readonly string[];
  /** The glTF nodes of the rig, parents first: the order of `Body.setPose`, `Body.pose` and `Body.jointOffsets`. */
  readonly nodes: readonly number[];
  /** @internal */
  readonly dynamics: Dynamics;
  private readonly motions: Map<string, PlayableClip>;

  /** @internal */
  constructor(glb: Glb) {
    const dynamics = refusingMalformed(() => extractDynamics(glb));
    this.dynamics = dynamics;
    this.size = dynamics.size;
    this.mass = dynamics.mass;
    this.rank = dynamics.rank;
    this.targets = dynamics.weightScales.length;
    this.nodes = dynamics.rig.nodes;
    this.clips = dynamics.clips.map((clip) => clip.name);
    this.motions = new Map(
      dynamics.clips.map((clip) => [clip.name, refusingMalformed(() => prepareMotion(glb, clip, dynamics))]),
    );
  }

  /** Throws if there is no clip of that name. */
  clip(name: string): ClipInfo {
    return this.motion(name);
  }

  /** @internal */
  motion(name: string): PlayableClip {
    const motion = this.motions.get(name);
    if (motion) return motion;
    const known = this.clips.length > 0 ? `It has: ${this.clips.join(', ')}.` : 'It has no clips.';
    throw new RangeError(`The asset has no clip "${String(name)}". ${known}`);
  }
}

/**
 * Reads a baked GLB. Throws an `AssetError` if it is not one, is damaged, or is newer than this runtime.
 *
 * @example
 * const asset = readAsset(await (await fetch('fox.supple.glb')).arrayBuffer());
 */
export function readAsset(bytes: ArrayBuffer | ArrayBufferView): Asset {
  if (ArrayBuffer.isView(bytes)) {
    return new Asset(unpackGlb(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength)));
  }
  if (typeof bytes?.byteLength !== 'number') throw new TypeError('bytes must be an ArrayBuffer or a typed array.');
  return new Asset(unpackGlb(new Uint8Array(bytes)));
}
