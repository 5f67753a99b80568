// Local edits of a simulation (Jeon and Choi 2007). A pilot run shows where a point would go; in a window before the
// edit's time, small forces steer it to where it should be.

import { vec3 } from 'gl-matrix';
import { clamp, norm, smoothstep } from '../../../shared/algebra/vector.js';
import { leastBy, range } from '../../base/collections.js';
import { InputError, QualityError, type RecipePath } from '../../base/errors.js';
import { type Blend, interpolate } from '../../base/geometry/blend.js';
import { type Point3, pointAt, squaredDistance } from '../../base/geometry/points.js';
import { percent, quote, short } from '../../base/wording.js';
import type { ClipSpec } from '../../model/recipe/clips.js';
import type { WorkingBody } from '../../physics/cage/caged.js';
import type { FullSpaceState } from '../../physics/dynamics/stepper.js';
import type { ElasticBody } from '../../physics/elastic/body.js';
import type { StageContext } from '../../physics/stage-context.js';
import type { DirectedMotion } from './motion/directed-motion.js';

/** Takes a step under a further load, or to where its handles should be. */
type Advance = (
  state: FullSpaceState,
  time: number,
  steering?: { control?: Float64Array; targets?: Float64Array },
) => FullSpaceState;

/** A simulation that can be taken up again from any of its states. */
export interface Run {
  body: ElasticBody;
  /** Seconds. */
  step: number;
  start: FullSpaceState;
  advance: Advance;
  /** The same with handles, each of which gives by its compliance for a unit of force. */
  holding(handles: Blend[], compliances: number[]): Advance;
}

/** In steps of the run, and units of size and mass. */
interface Edit {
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
/** In radians: the seek angles on either side of the planned step. They open as a window goes on, and close at its end. */
const SEEK_ANGLES = [0, 0.1, -0.1, 0.2, -0.2, 0.35, -0.35];
/** γ / β of the paper's equation 12: a force at the limit costs as much as straying by this share of the edit. */
const THRIFT = 0.3;
/** A point and its neighbourhood are drawn by springs, which give so many times as much as their own masses do in a step. */
const FIRMNESS = 1e-4;
const LOOSENESS = 2;
const MOST_REFINEMENTS = 8;

const placeOf = (point: Blend, displacement: Float64Array) => pointAt(interpolate([point], displacement), 0);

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

function editsOf(
  { selector, mass }: WorkingBody,
  { name, edits = [] }: ClipSpec,
  { body, step }: Run,
  first: number,
): Edit[] {
  const { size } = selector.surface.frame;
  return edits.map(({ at, time, by, window, spread, within, maxForce }, i) => {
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
      path,
    };
  });
}

/** Edits whose windows overlap are solved together, from the earliest start, since each moves the others' points. */
function merged(edits: Edit[]): Edit[][] {
  const groups: Edit[][] = [];
  for (const edit of edits.toSorted((a, b) => a.from - b.from)) {
    const last = groups.at(-1);
    if (last?.some(({ to }) => edit.from < to)) last.push(edit);
    else groups.push([edit]);
  }
  return groups;
}

/**
 * The localized search (eq. 15 to 17): of the planned step turned by each seek angle, the one that costs least in force
 * and in distance from the plan. `coasting` is where the point would go with no force, and `give` how far a unit moves it.
 */
function seek(edit: Edit, here: Point3, planned: Point3, coasting: Point3, give: number, progress: number): Point3 {
  const stride = vec3.subtract([0, 0, 0], planned, here);
  const side = vec3.subtract([0, 0, 0], coasting, here);
  vec3.scaleAndAdd(side, side, stride, -vec3.dot(side, stride) / vec3.squaredLength(stride) || 0);
  vec3.scale(side, vec3.normalize(side, side), vec3.length(stride));
  const candidates = SEEK_ANGLES.map((widest) => {
    const angle = widest * Math.sin(Math.PI * progress);
    return vec3.scaleAndAdd(
      [0, 0, 0],
      vec3.scaleAndAdd([0, 0, 0], here, stride, Math.cos(angle)),
      side,
      Math.sin(angle),
    ) as Point3;
  });
  const price = (THRIFT * norm(edit.by)) / (give * edit.limit);
  return leastBy(
    candidates,
    (place) => vec3.squaredDistance(place, planned) + price * price * vec3.squaredDistance(place, coasting),
  );
}

/** The load of a force on each of some handles, three numbers each. */
function loadOf(handles: Blend[], forces: ArrayLike<number>, length: number): Float64Array {
  const load = new Float64Array(length);
  for (const [h, { vertices, weights }] of handles.entries())
    for (let i = 0; i < 3 * vertices.length; i++)
      load[3 * vertices[Math.floor(i / 3)] + (i % 3)] += weights[Math.floor(i / 3)] * forces[3 * h + (i % 3)];
  return load;
}

/** How far a unit of force moves a handle in a step, if only its own mass resists (eq. 10). */
function giveOf({ body, step }: Run, { vertices, weights }: Blend): number {
  return Array.from(vertices).reduce((sum, vertex, k) => sum + (step * weights[k]) ** 2 / body.masses[vertex], 0);
}

/** Runs a group's window again, steering each handle along `planOf`. Returns the strength of each step's forces, by edit. */
function steer(
  run: Run,
  states: FullSpaceState[],
  first: number,
  group: Edit[],
  planOf: (edit: Edit, handle: Blend, n: number) => Point3,
): number[][] {
  const { from } = group[0];
  const strengths: number[][] = [];
  for (let n = from, held = '', advance = run.advance; group.some(({ to }) => n < to); n++) {
    // One point may have several edits; the next to arrive leads it.
    const waiting = group.filter(({ to }) => n < to);
    const active = waiting.filter((edit) => !waiting.some((other) => other.to < edit.to && isSamePoint(edit, other)));
    const pulls = active.flatMap((edit) => edit.handles.map((handle) => ({ edit, handle, give: giveOf(run, handle) })));
    const handles = pulls.map(({ handle }) => handle);
    if (held !== String(active.map((edit) => group.indexOf(edit))))
      advance = run.holding(
        handles,
        pulls.map(({ edit, handle, give }) => give * (handle === edit.point ? FIRMNESS : LOOSENESS)),
      );
    held = String(active.map((edit) => group.indexOf(edit)));
    const [{ displacement, velocity }, time] = [states[n], first + n * run.step];
    const targets = pulls.flatMap(({ edit, handle }) => {
      const [here, planned] = [placeOf(handle, displacement), planOf(edit, handle, n + 1)];
      if (handle !== edit.point) return planned;
      const coasting = vec3.scaleAndAdd([0, 0, 0], here, placeOf(handle, velocity), run.step) as Point3;
      return seek(
        edit,
        here,
        planned,
        coasting,
        giveOf(run, edit.handles[edit.handles.length - 1]),
        (n + 1 - from) / (edit.to - from),
      );
    });
    states[n + 1] = advance(states[n], time, { targets: Float64Array.from(targets) });
    const needed = states[n + 1].reactions ?? [];
    const asked = active.map((edit) =>
      edit.handles.reduce((sum, handle) => sum + norm(pointAt(needed, handles.indexOf(handle))), 0),
    );
    const shares = active.map(({ limit }, e) => Math.min(1, limit / asked[e]));
    strengths.push(asked.map((strength, e) => strength * shares[e]));
    if (shares.every((share) => share === 1)) continue;
    const forces = Array.from(needed, (force, i) => force * shares[active.indexOf(pulls[Math.floor(i / 3)].edit)]);
    states[n + 1] = run.advance(states[n], time, { control: loadOf(handles, forces, displacement.length) });
  }
  return strengths;
}

function isSamePoint({ point: a }: Edit, { point: b }: Edit): boolean {
  return String(a.vertices) === String(b.vertices);
}

/** Steers a group to its goals, aiming past what each try missed by (the paper's δ). Changes `states` within its window. */
async function refine(
  { clock }: StageContext,
  run: Run,
  states: FullSpaceState[],
  pilot: FullSpaceState[],
  first: number,
  group: Edit[],
) {
  const from = group[0].from;
  const aims = new Map(group.map((edit) => [edit, [...edit.by] as vec3]));
  const offsetAt = (handle: Blend, n: number) =>
    vec3.subtract([0, 0, 0], placeOf(handle, states[n].displacement), placeOf(handle, pilot[n].displacement));
  const planOf = (edit: Edit, handle: Blend, n: number) => {
    // The pilot's own path, moved by ever more: from where the point's last edit, or the window's start, left it.
    const begin = Math.max(
      from,
      ...group.flatMap((other) => (other.to < edit.to && isSamePoint(edit, other) ? [other.to] : [])),
    );
    const offset = vec3.lerp(
      [0, 0, 0],
      offsetAt(handle, begin),
      aims.get(edit) as vec3,
      smoothstep((n - begin) / (edit.to - begin)),
    );
    return vec3.add(offset, offset, placeOf(handle, pilot[n].displacement)) as Point3;
  };
  const history: number[] = [];
  for (;;) {
    await clock.yield();
    const forces = steer(run, states, first, group, planOf);
    const misses = group.map((edit) => vec3.subtract([0, 0, 0], edit.by, offsetAt(edit.point, edit.to)));
    const worst = leastBy(group.keys(), (e) => -vec3.length(misses[e]) / group[e].radius);
    const left = vec3.length(misses[worst]);
    const isStuck = history.length > 1 && !(left < 0.9 * Math.min(...history));
    history.push(left);
    if (left <= group[worst].radius || isStuck || history.length > MOST_REFINEMENTS)
      return { forces, history, left, edit: group[worst] };
    for (const [e, edit] of group.entries()) vec3.add(aims.get(edit) as vec3, aims.get(edit) as vec3, misses[e]);
  }
}

/** Runs `count` steps from the time `first`, with the clip's edits. States before the first window are the pilot's own. */
export async function applyEdits(
  context: StageContext,
  caged: WorkingBody,
  clip: ClipSpec,
  run: Run,
  { first, count }: { first: number; count: number },
) {
  const groups = merged(editsOf(caged, clip, run, first));
  let furthest = 0;
  const runOn = async (states: FullSpaceState[], to: number) => {
    for (let n = states.length - 1; n < to; n++) {
      furthest = Math.max(furthest, n);
      await context.clock.yield(furthest / count);
      states.push(run.advance(states[n], first + n * run.step));
    }
    return states;
  };
  const pilot = await runOn([run.start], Math.max(0, ...groups.flat().map(({ to }) => to)));
  const states = pilot.slice(0, 1 + (groups[0]?.[0].from ?? 0));
  const { size } = caged.selector.surface.frame;
  const report = { effort: 0, objective: 0, iterations: 0, editError: 0, peakForce: 0 };
  const trace: Required<DirectedMotion>['trace'] = { efforts: new Array(count + 1).fill(0), objectives: [] };
  for (const group of groups) {
    await runOn(states, group[0].from);
    const { forces, history, left, edit } = await refine(context, run, states, pilot, first, group);
    if (!(left <= edit.radius)) {
      throw new QualityError(
        `clip ${quote(clip.name)} cannot reach an edit with a force of ${short(edit.limit * caged.mass * size)} N: ${short(left * size)} units are left (${percent(left)} of size). Raise "maxForce", lengthen its "window", or move it less far.`,
        edit,
      );
    }
    for (const [n, strengths] of forces.entries()) {
      trace.efforts[group[0].from + n] = norm(strengths) ** 2 / 2;
      report.effort += (run.step * norm(strengths) ** 2) / 2;
      report.peakForce = Math.max(report.peakForce, ...strengths.map((strength) => strength * caged.mass * size));
    }
    trace.objectives.push(...history);
    report.iterations += history.length;
    report.editError = Math.max(report.editError, left);
  }
  return {
    states: await runOn(states, count),
    report: groups.length > 0 ? { ...report, objective: report.effort } : {},
    trace,
  };
}
