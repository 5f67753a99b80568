// What a debug view draws of a simulation, for any engine. It only reads, so a game plays the same with it and without.
import { normalize3 } from '../../../shared/algebra/vector3.js';
import { AFFINE, placePoint, turnVector } from '../../../shared/rig/affine.js';
import { JointTree } from '../../../shared/rig/joint-tree.js';
import { PosedLeg } from '../../../shared/rig/legs.js';
import type { AssetTables } from '../asset/asset-tables.js';
import type { Instance } from '../body/instance.js';
import { type Collider, DISTANCE } from '../forces/collider.js';
import type { Simulation } from '../simulation.js';
import type { Colour, LineList } from './line-list.js';

/**
 * What a debug view shows. Each is true by default.
 *
 * @example
 * const quieter: DebugOptions = { probes: false, awake: false };
 * Object.assign(view.options, quieter); // or give it to `showDebug`
 */
export interface DebugOptions {
  /** White crosses: the points of the surface that feel pushes and colliders. */
  probes?: boolean;
  /** Red: the probes that a collider pushes, each with the direction of the push. */
  contacts?: boolean;
  /** Cyan: colliders. Violet: with `characterContacts`, the capsules by which characters meet. */
  colliders?: boolean;
  /** A ring under each foot: green while it is planted, and yellow while it is free. */
  feet?: boolean;
  /** A box around each character: orange while it is awake, and blue while it sleeps and costs nothing. */
  awake?: boolean;
}

/**
 * Lines over a scene, made by `showDebug`.
 *
 * @example
 * function toggleFeet(view: DebugView) {
 *   view.options.feet = !view.options.feet;
 * }
 */
export interface DebugView {
  /** What it shows. Set a field to change that from the next frame on. */
  readonly options: Required<DebugOptions>;
  /** Removes the lines. Disposing the world does this too. */
  dispose(): void;
}

const COLOURS = {
  probe: [1, 1, 1],
  contact: [1, 0, 0],
  collider: [0, 1, 1],
  capsule: [0.8, 0.4, 1],
  planted: [0, 1, 0],
  free: [1, 1, 0],
  awake: [1, 0.5, 0],
  asleep: [0.2, 0.4, 1],
} satisfies Record<string, Colour>;

/** Shares of size. */
const PROBE_RADIUS = 0.004;
const CONTACT_RADIUS = 0.015;
const PUSH_LENGTH = 0.1;
const FOOT_RADIUS = 0.05;
const GRID_CELLS = 10;

const legsOfAsset = new WeakMap<AssetTables, PosedLeg[]>();

export function withDefaults(options: DebugOptions): Required<DebugOptions> {
  const { probes = true, contacts = true, colliders = true, feet = true, awake = true } = options;
  return { probes, contacts, colliders, feet, awake };
}

/** The lowest and the highest of each coordinate, of three numbers for each point. */
function boundsOf(points: ArrayLike<number>): number[][] {
  const [low, high] = [Infinity, -Infinity].map((start) => [start, start, start]);
  for (let i = 0; i < points.length; i++) {
    low[i % 3] = Math.min(low[i % 3], points[i]);
    high[i % 3] = Math.max(high[i % 3], points[i]);
  }
  return [low, high];
}

function drawFeet({ state, group: { tables, workspace } }: Instance, lines: LineList): void {
  const { turns } = tables.dynamics.rig;
  if (!turns) return;
  const legs = legsOfAsset.get(tables) ?? turns.legs.map((leg) => new PosedLeg(leg, new JointTree(turns)));
  legsOfAsset.set(tables, legs);
  const pose = state.readPose(workspace.pose);
  for (const leg of legs) leg.place(pose.bones);
  const { bones } = state.solveTurns(pose);
  for (const { leg, planted } of legs) {
    const at = AFFINE * turns.joints[leg.foot].bone;
    const [low, high] = boundsOf(leg.sole.flatMap((point) => [...placePoint(bones, at, point, new Float64Array(3))]));
    lines.colour = planted >= 0.5 ? COLOURS.planted : COLOURS.free;
    lines.circle([(low[0] + high[0]) / 2, low[1], (low[2] + high[2]) / 2], 1, FOOT_RADIUS);
  }
}

function drawContacts({ state: { placement }, constraints }: Instance, probes: Float32Array, lines: LineList): void {
  const contacts = constraints?.contacts;
  lines.colour = COLOURS.contact;
  for (const { probe, collider, force, gap } of contacts?.current.slice(0, contacts.count) ?? []) {
    if (!collider || collider.disposed || !(force > 0 || gap < 0)) continue;
    const point = Float64Array.from(probes.subarray(3 * probe, 3 * probe + 3));
    const local = placePoint(placement.toWorld, 0, point, new Float64Array(3));
    const way = collider.measure(placePoint(collider.fromWorld, 0, local, local), new Float64Array(DISTANCE + 1));
    normalize3(turnVector(placement.fromWorld, 0, turnVector(collider.toWorld, 0, way, way), way));
    lines.cross(point, 0, CONTACT_RADIUS);
    lines.segment(
      point,
      point.map((value, axis) => value + PUSH_LENGTH * way[axis]),
    );
  }
}

function drawBody(instance: Instance, options: DebugOptions, lines: LineList): void {
  const { state, group } = instance;
  const probes = state.readProbes(group.workspace.probes);
  lines.space = state.placement.toWorld;
  lines.colour = COLOURS.probe;
  for (let at = 0; options.probes && at < probes.length; at += 3) lines.cross(probes, at, PROBE_RADIUS);
  const [low, high] = boundsOf(probes);
  lines.colour = state.integrator.awake ? COLOURS.awake : COLOURS.asleep;
  if (options.awake) lines.box(low, high);
  lines.colour = COLOURS.capsule;
  if (options.colliders && group.capsule)
    lines.capsule(group.capsule.ends[0], group.capsule.ends[1], group.capsule.radius);
  if (options.contacts) drawContacts(instance, probes, lines);
  if (options.feet) drawFeet(instance, lines);
}

/** A plane has no edges, so its grid reaches a size past every body. */
function drawPlane({ fromWorld }: Collider, bodies: Instance[], lines: LineList): void {
  const corners = bodies.flatMap(({ state: { placement } }) => {
    const { toWorld, scale } = placement;
    const centre = placePoint(fromWorld, 0, [toWorld[3], toWorld[7], toWorld[11]], new Float64Array(3));
    return [...centre.map((value) => value - scale), ...centre.map((value) => value + scale)];
  });
  const [low, high] = boundsOf(corners.length > 0 ? corners : [-1, 0, -1, 1, 0, 1]);
  for (let n = 0; n <= GRID_CELLS; n++) {
    const [x, , z] = low.map((value, axis) => value + (n / GRID_CELLS) * (high[axis] - value));
    lines.segment([x, 0, low[2]], [x, 0, high[2]]);
    lines.segment([low[0], 0, z], [high[0], 0, z]);
  }
}

function drawCollider(collider: Collider, bodies: Instance[], lines: LineList): void {
  const { half, radius } = collider;
  const low = half.map((value) => -value);
  lines.space = collider.toWorld;
  lines.colour = COLOURS.collider;
  if (collider.isPlane) drawPlane(collider, bodies, lines);
  else if (radius > 0) lines.capsule(low, half, radius);
  else lines.box(low, half);
}

/** Fills `lines` anew. */
export function drawSimulation(simulation: Simulation, options: DebugOptions, lines: LineList): void {
  const bodies = simulation.groups.flatMap(({ all }) => all.filter(({ enabled }) => enabled));
  lines.count = 0;
  for (const collider of options.colliders ? simulation.context.environment.colliders : [])
    drawCollider(collider, bodies, lines);
  for (const instance of bodies) drawBody(instance, options, lines);
}
