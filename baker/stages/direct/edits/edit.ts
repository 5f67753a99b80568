// A recipe's edits, in the steps and units of the run that they change.

import { clamp, norm, smoothstep } from '../../../../shared/algebra/vector.js';
import { range } from '../../../base/collections.js';
import { InputError, type RecipePath } from '../../../base/errors.js';
import { type Blend, interpolate } from '../../../base/geometry/blend.js';
import { type Point3, pointAt, squaredDistance } from '../../../base/geometry/points.js';
import { quote } from '../../../base/wording.js';
import type { ClipSpec } from '../../../model/recipe/clips.js';
import type { EditRecipe } from '../../../model/recipe/director-schema.js';
import type { WorkingBody } from '../../../physics/cage/caged.js';
import type { ElasticBody } from '../../../physics/elastic/body.js';
import type { Run } from './run.js';

/** In steps of the run, and units of size and mass. */
export interface Edit extends Pick<EditRecipe, 'search' | 'seek'> {
  point: Blend;
  /** The point, and the neighbourhood over which the rest of its force is spread. */
  handles: Blend[];
  by: Point3;
  /** The window: it steers from the first state, to arrive at the last. */
  from: number;
  to: number;
  radius: number;
  limit: number;
  path: RecipePath;
}

/** A window lasts so many seconds for each size that its point is moved by, and at least the second. */
const WINDOW_PER_SIZE = 2.5;
const SHORTEST_WINDOW = 0.2;
/** Shares of size. */
const SPREAD = 0.12;
const TARGET_REGION = 0.004;
/** In size / s², for the whole body's mass. */
const FORCE_LIMIT = 100;

export const placeOf = (point: Blend, displacement: Float64Array) => pointAt(interpolate([point], displacement), 0);

/** A bell around the selected vertices, by mass, so that the point does not pull a spike. */
function spreadOf({ positions, masses, pinned }: ElasticBody, selected: number[], reach: number): Blend {
  const some = selected
    .filter((_, i) => i % Math.ceil(selected.length / 100) === 0)
    .map((vertex) => pointAt(positions, vertex));
  const shares = masses.map((mass, vertex) => {
    const distance = Math.sqrt(Math.min(...some.map((point) => squaredDistance(positions, vertex, point))));
    return pinned[vertex] ? 0 : mass * (distance === 0 ? 1 : smoothstep(1 - distance / reach));
  });
  const total = shares.reduce((sum, share) => sum + share);
  const vertices = range(shares.length).filter((vertex) => shares[vertex] > 0);
  return { vertices, weights: vertices.map((vertex) => shares[vertex] / total) };
}

export function editsOf(
  { selector, mass }: WorkingBody,
  { name, edits = [] }: ClipSpec,
  { body, step }: Run,
  first: number,
): Edit[] {
  const { size } = selector.surface.frame;
  return edits.map(({ at, time, by, window, spread, within, maxForce, search, seek }, i) => {
    const path = ['clips', name, 'edits', i];
    const selected = selector.select(at, `clip ${quote(name)}`, [...path, 'at']);
    if (selected.cage.every((vertex) => body.pinned[vertex]))
      throw new InputError(
        `clip ${quote(name)} edits only what is pinned, which cannot move. Select another part, or change "pins".`,
        { path },
      );
    const seconds = Math.min(time, window ?? Math.max(SHORTEST_WINDOW, (WINDOW_PER_SIZE * norm(by)) / size));
    const point = selector.centreOf(selected);
    const to = Math.max(1, Math.round((time - first) / step));
    return {
      point,
      handles:
        spread === 0 ? [point] : [point, spreadOf(body, selected.cage, spread === undefined ? SPREAD : spread / size)],
      by: by.map((distance) => distance / size) as Point3,
      from: clamp(Math.round((time - seconds - first) / step), 0, to - 1),
      to,
      radius: within === undefined ? TARGET_REGION : within / size,
      limit: maxForce === undefined ? FORCE_LIMIT : maxForce / (mass * size),
      search,
      seek,
      path,
    };
  });
}

/** Edits whose windows overlap are solved together, from the earliest start (Jeon and Choi 2007, section IV). */
export function merged(edits: Edit[]): Edit[][] {
  const groups: Edit[][] = [];
  for (const edit of edits.toSorted((a, b) => a.from - b.from)) {
    const last = groups.at(-1);
    if (last?.some(({ to }) => edit.from < to)) last.push(edit);
    else groups.push([edit]);
  }
  return groups;
}

export function isSamePoint({ point: a }: Edit, { point: b }: Edit): boolean {
  return String(a.vertices) === String(b.vertices);
}
