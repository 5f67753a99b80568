// What a clip's recipe puts around a simulated body: gravity, wind, obstacles, and the velocity that it starts with.
import { vec3 } from 'gl-matrix';
import { added, addScaled, scaled } from '../../../shared/algebra/vector.js';
import { longestVector } from '../../../shared/rig/probe-skin.js';
import { range } from '../../base/collections.js';
import { InputError, QualityError } from '../../base/errors.js';
import { atVertex, type Blend, interpolate } from '../../base/geometry/blend.js';
import { massMean, type Point3, pointAt } from '../../base/geometry/points.js';
import { quote, short } from '../../base/wording.js';
import type { ClipSpec } from '../../model/recipe/clips.js';
import type { Surface } from '../../model/surface/surface.js';
import type { Cage } from '../cage/cage.js';
import type { Selector } from '../cage/selection.js';
import { type ElasticBody, isFree } from '../elastic/body.js';
import type { Cloth } from './cloth.js';
import { groundAt, type Obstacle, obstacleOf } from './colliders.js';
import { ObstacleContacts } from './contacts.js';
import { rigidVelocity } from './rigid-velocity.js';
import type { FullSpaceState } from './stepper.js';
import { windOf } from './wind.js';

const FRICTION = 0.5;
/** As a share of size: how far apart the points are at which a solid touches things. */
const CONTACT_SPACING = 0.025;
/** In 1/size: the air's mass over a solid's. */
const SOLID_DRAG = 0.5;
/** A body that is stretched to this many sizes has blown up. */
const FURTHEST = 1e4;
/** As a share of size: a start or a path that is deeper than this in an obstacle is a mistake. */
export const DEEPEST = 0.01;

/** The points at which a cage touches a clip's obstacles: those of the visible surface, thinned out. */
export function contactPointsOf(cage: Cage, surface: Surface, { ground, colliders }: ClipSpec): Blend[] {
  if (ground === undefined && !colliders) return [];
  if (cage.sheet) return range(cage.masses.length).map(atVertex);
  const cells = new Map<string, number>();
  for (const vertex of new Set(surface.triangles)) {
    const point = pointAt(surface.positions, vertex);
    const cell = point.map((value) => Math.round(value / CONTACT_SPACING)).join();
    // The outermost stands for its cell.
    const rival = pointAt(surface.positions, cells.get(cell) ?? vertex);
    if (vec3.length(point) >= vec3.length(rival)) cells.set(cell, vertex);
  }
  return [...cells.values()].map((vertex) => cage.embedding[vertex]);
}

export function obstaclesOf({ ground, colliders = [] }: ClipSpec, { frame }: Surface): Obstacle[] {
  return [
    ...colliders.map((collider) => obstacleOf(collider, frame)),
    ...(ground === undefined ? [] : [groundAt(ground, frame)]),
  ];
}

export function contactsOf(
  body: ElasticBody,
  points: Blend[],
  clip: ClipSpec,
  surface: Surface,
): ObstacleContacts | undefined {
  return points.length > 0
    ? new ObstacleContacts(body, points, obstaclesOf(clip, surface), clip.friction ?? FRICTION)
    : undefined;
}

/** Contacts would throw a free body out of what it starts in, far faster than anything else moves it. */
export function checkClearance(
  body: ElasticBody,
  points: Blend[],
  clip: ClipSpec,
  surface: Surface,
  { displacement }: FullSpaceState,
): void {
  if (!isFree(body)) return;
  const places = interpolate(points, added(displacement, body.positions));
  for (const [i, obstacle] of obstaclesOf(clip, surface).entries()) {
    const depth = points.reduce((most, _, point) => Math.max(most, obstacle(pointAt(places, point), [0, 0, 0])), 0);
    if (depth <= DEEPEST) continue;
    const isGround = i >= (clip.colliders?.length ?? 0);
    throw new InputError(
      `clip ${quote(clip.name)} starts ${short(depth * surface.frame.size)} units deep in ${isGround ? 'its "ground". Lower that by as much' : 'this collider. Move it clear of the model'}.`,
      { path: ['clips', clip.name, ...(isGround ? ['ground'] : ['colliders', i])] },
    );
  }
}

/** Gravity and the air's drag at a time. */
export function loadOf(
  clip: ClipSpec,
  size: number,
  body: ElasticBody,
  cloth: Cloth | undefined,
  state: FullSpaceState,
  time: number,
  step: number,
): Float64Array {
  const { displacement, velocity } = state;
  const load = displacement.map((_, i) => (body.masses[Math.floor(i / 3)] * (clip.gravity?.[i % 3] ?? 0)) / size);
  const wind = windOf(clip, size, time);
  if (cloth) cloth.addDrag(load, displacement, velocity, wind, step);
  for (let vertex = 0; !cloth && clip.wind && vertex < body.masses.length; vertex++) {
    const place = vec3.add([0, 0, 0], pointAt(body.positions, vertex), pointAt(displacement, vertex)) as Point3;
    const relative = vec3.subtract([0, 0, 0], wind(place), pointAt(velocity, vertex));
    addScaled(
      load.subarray(3 * vertex, 3 * vertex + 3),
      relative,
      body.masses[vertex] * Math.min(0.5 / step, SOLID_DRAG * vec3.length(relative)),
    );
  }
  return load;
}

/** At rest, but for the clip's `start`. Later entries add to earlier ones. */
export function startOf({ start = [], name }: ClipSpec, body: ElasticBody, selector: Selector): FullSpaceState {
  const velocity = new Float64Array(body.positions.length);
  for (const [i, { at, velocity: speed = [0, 0, 0], spin = [0, 0, 0] }] of start.entries()) {
    const selected = at && selector.select(at, `clip ${quote(name)}`, ['clips', name, 'start', i, 'at']);
    const chosen = new Set(
      selected ? [...selected.cage, ...selector.carriersOf(selected.visible)] : body.masses.keys(),
    );
    const centre = massMean(
      { masses: body.masses.map((mass, vertex) => (chosen.has(vertex) ? mass : 0)) },
      body.positions,
    );
    const perSize = vec3.scale([0, 0, 0], speed, 1 / selector.surface.frame.size);
    const field = rigidVelocity(body.positions, centre, perSize, vec3.scale([0, 0, 0], spin, Math.PI / 180));
    addScaled(
      velocity,
      field.map((value, j) => (chosen.has(Math.floor(j / 3)) && !body.pinned[Math.floor(j / 3)] ? value : 0)),
      1,
    );
  }
  return { displacement: scaled(velocity, 0), velocity };
}

/** Throws if a step has failed. */
export function checkState(state: FullSpaceState, { name, path }: ClipSpec, time: number): FullSpaceState {
  if (longestVector(state.displacement) < FURTHEST) return state;
  throw new QualityError(
    `clip ${quote(name)} blows up ${short(Math.max(0, time))} s into its simulation. Lessen its "gravity", "wind" or "start", which are in the model's units, or slow its ${path ? '"path"' : 'motion'}.`,
    { path: ['clips', name] },
  );
}
