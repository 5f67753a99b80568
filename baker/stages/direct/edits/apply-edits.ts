// Local edits of a simulation, in the two phases of Jeon and Choi 2007. A pilot run shows where a point would go; in a
// window before the edit's time, forces lead it along a path that a search chooses, to where it should be.

import { vec3 } from 'gl-matrix';
import { norm } from '../../../../shared/algebra/vector.js';
import { leastBy } from '../../../base/collections.js';
import { QualityError } from '../../../base/errors.js';
import type { Blend } from '../../../base/geometry/blend.js';
import { type Point3, pointAt } from '../../../base/geometry/points.js';
import { percent, quote, short } from '../../../base/wording.js';
import type { ClipSpec } from '../../../model/recipe/clips.js';
import type { WorkingBody } from '../../../physics/cage/caged.js';
import type { FullSpaceState } from '../../../physics/dynamics/stepper.js';
import type { StageContext } from '../../../physics/stage-context.js';
import type { DirectedMotion } from '../motion/directed-motion.js';
import { blendSearch } from './blend-search.js';
import { type Edit, editsOf, isSamePoint, merged } from './edit.js';
import { localizedSearch, standsStill } from './localized-search.js';
import { giveOf, type Run } from './run.js';
import { offsetAt, type PathSearch, type SearchInput } from './search.js';

/** A group of edits, in the order of their windows' starts. */
type Searches = Map<Edit, PathSearch>;

/** A point and its neighbourhood are drawn by springs, which give so many times as much as their own masses do in a step. */
const FIRMNESS = 1e-4;
const LOOSENESS = 2;
const MOST_REFINEMENTS = 8;

/** The load of a force on each of some handles, three numbers each. */
function loadOf(handles: Blend[], forces: ArrayLike<number>, length: number): Float64Array {
  const load = new Float64Array(length);
  for (const [h, { vertices, weights }] of handles.entries())
    for (let i = 0; i < 3 * vertices.length; i++)
      load[3 * vertices[Math.floor(i / 3)] + (i % 3)] += weights[Math.floor(i / 3)] * forces[3 * h + (i % 3)];
  return load;
}

function searchOf(
  { warn }: StageContext,
  { name }: ClipSpec,
  group: Edit[],
  given: Omit<SearchInput, 'from' | 'begin'>,
): PathSearch {
  const { edit } = given;
  const { from } = group[0];
  const earlier = group.filter((other) => other.to < edit.to && isSamePoint(edit, other));
  const input = { ...given, from, begin: Math.max(from, ...earlier.map(({ to }) => to)) };
  if (edit.search !== 'localized') return blendSearch(input);
  if (!standsStill(input)) return localizedSearch(input);
  warn(
    `edit ${Number(edit.path.at(-1)) + 1} of clip ${quote(name)} moves a part that stands still, so "localized" has no steps to scale, and "blend" is used. Set its "search" to that, or lengthen its "window" to when the part moves.`,
  );
  return blendSearch(input);
}

/** Runs a group's window again, each handle drawn to its search's targets. Returns the strength of each step's forces, by edit. */
function steer(run: Run, states: FullSpaceState[], first: number, searches: Searches): number[][] {
  const group = [...searches.keys()];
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
    const time = first + n * run.step;
    let coasted: FullSpaceState | undefined;
    const unforced = () => (coasted ??= run.advance(states[n], time));
    const targets = active.flatMap((edit) => (searches.get(edit) as PathSearch).targets(n, unforced).flat());
    states[n + 1] = advance(states[n], time, { targets: Float64Array.from(targets) });
    const needed = states[n + 1].reactions ?? [];
    const asked = active.map((edit) =>
      edit.handles.reduce((sum, handle) => sum + norm(pointAt(needed, handles.indexOf(handle))), 0),
    );
    const shares = active.map(({ limit }, e) => Math.min(1, limit / asked[e]));
    strengths.push(asked.map((strength, e) => strength * shares[e]));
    if (shares.every((share) => share === 1)) continue;
    const forces = Array.from(needed, (force, i) => force * shares[active.indexOf(pulls[Math.floor(i / 3)].edit)]);
    states[n + 1] = run.advance(states[n], time, { control: loadOf(handles, forces, states[n].displacement.length) });
  }
  return strengths;
}

/** Tries a group's window until all its edits land, or come no nearer. Changes `states` within that window. */
async function refine(
  { clock }: StageContext,
  run: Run,
  states: FullSpaceState[],
  pilot: FullSpaceState[],
  first: number,
  searches: Searches,
) {
  const group = [...searches.keys()];
  const all = [...searches.values()];
  const patience = Math.max(...all.map((search) => search.patience));
  const history: number[] = [];
  // The last try in which all landed, in case one that should have been smoother does not.
  let landed: { forces: number[][]; left: number; edit: Edit; states: FullSpaceState[] } | undefined;
  for (let idle = 0; ; ) {
    await clock.yield();
    const forces = steer(run, states, first, searches);
    const misses = group.map(
      ({ by, point, to }) => vec3.subtract([0, 0, 0], by, offsetAt({ states, pilot }, point, to)) as Point3,
    );
    const worst = leastBy(group.keys(), (e) => -vec3.length(misses[e]) / group[e].radius);
    const tried = { forces, left: vec3.length(misses[worst]), edit: group[worst], states: states.slice() };
    const hasLanded = tried.left <= tried.edit.radius;
    if (hasLanded) landed = tried;
    idle = history.length > 1 && !(tried.left < 0.9 * Math.min(...history)) ? idle + 1 : 0;
    history.push(tried.left);
    const isDone = hasLanded && !all.some((search) => search.isRough());
    if (isDone || idle >= patience || history.length > MOST_REFINEMENTS + 2 * (patience - 1)) {
      const kept = landed ?? tried;
      Object.assign(states, kept.states);
      return { ...kept, history };
    }
    for (const [e, search] of all.entries()) search.refine(misses[e]);
  }
}

/** Runs `count` steps from the time `first`, with the clip's edits. States before the first window are the pilot's own. */
export async function applyEdits(
  context: StageContext,
  caged: WorkingBody,
  clip: ClipSpec,
  run: Run,
  { first, count }: { first: number; count: number },
): Promise<{ states: FullSpaceState[] } & Required<Pick<DirectedMotion, 'report' | 'trace'>>> {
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
    const searches = new Map(group.map((edit) => [edit, searchOf(context, clip, group, { edit, run, pilot, states })]));
    const { forces, history, left, edit } = await refine(context, run, states, pilot, first, searches);
    if (!(left <= edit.radius)) {
      const advice = searches.get(edit)?.advice;
      throw new QualityError(
        `clip ${quote(clip.name)} cannot reach an edit with a force of ${short(edit.limit * caged.mass * size)} N: ${short(left * size)} units are left (${percent(left)} of size). Raise "maxForce", lengthen its "window", or move it less far.${advice ? ` ${advice}` : ''}`,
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
