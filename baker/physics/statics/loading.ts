import { InputError, type RecipePath } from '../../base/errors.js';
import { quote } from '../../base/wording.js';
import type { PoseRecipe, PoseStep } from '../../model/recipe/schema.js';
import type { Pins } from '../cage/pins.js';
import type { Selector } from '../cage/selection.js';
import type { Loading } from './statics.js';

/** A pose that goes further than this many sizes has a load in the wrong units. */
export const FURTHEST = 3;

export interface LoadStep extends Loading {
  /** 1 for each cage vertex that stays where it is. */
  pinned: Uint8Array;
  path: RecipePath;
}

/** A step's forces and moves on the cage, in units of the model's size and mass. */
function loadingOf(selector: Selector, pose: PoseStep, where: RecipePath, mass: number, pinned: Uint8Array): Loading {
  const { size } = selector.surface.frame;
  const subject = `pose ${quote(String(where[1]))}`;
  const requireFree = (vertices: number[], path: RecipePath) => {
    if (vertices.some((vertex) => !pinned[vertex])) return;
    throw new InputError(
      `${subject} selects only what is pinned, which cannot move. Select another part, or change "pins".`,
      { path },
    );
  };
  const force = new Float64Array(3 * pinned.length);
  for (const [i, load] of pose.forces?.entries() ?? []) {
    const path = [...where, 'forces', i, 'at'];
    const { cage } = selector.select(load.at, subject, path);
    requireFree(cage, path);
    for (const vertex of cage.filter((vertex) => !pinned[vertex])) {
      for (let axis = 0; axis < 3; axis++) force[3 * vertex + axis] += load.force[axis] / (cage.length * mass * size);
    }
  }
  const constraints = (pose.moves ?? []).flatMap(({ at, by }, i) => {
    const path = [...where, 'moves', i, 'at'];
    const { vertices, weights } = selector.centreOf(selector.select(at, subject, path));
    requireFree(Array.from(vertices), path);
    return by.map((distance, axis) => {
      const row = new Float64Array(force.length);
      for (let j = 0; j < vertices.length; j++) if (!pinned[vertices[j]]) row[3 * vertices[j] + axis] = weights[j];
      return { row, value: distance / size };
    });
  });
  if (constraints.some(({ value }) => Math.abs(value) > FURTHEST)) {
    throw new InputError(
      `${subject} moves a part by more than ${FURTHEST} times the model's size. "by" is in the model's units; make it smaller.`,
      { path: where },
    );
  }
  return { force, constraints };
}

/** A pose's own loads, if it has any, and then its steps. */
export function loadStepsOf(selector: Selector, name: string, pose: PoseRecipe, mass: number, pins: Pins): LoadStep[] {
  const steps = (pose.steps ?? []).map((step, i): [PoseStep, RecipePath] => [step, ['poses', name, 'steps', i]]);
  if (pose.forces?.length || pose.moves?.length) steps.unshift([pose, ['poses', name]]);
  let pinned = pins.cage;
  return steps.map(([step, path]) => {
    for (const [i, selection] of step.hold?.entries() ?? []) {
      const { cage, visible } = selector.select(selection, `pose ${quote(name)}`, [...path, 'hold', i]);
      if (pins.free)
        throw new InputError(`pose ${quote(name)} holds part of a free body. Use a move by [0, 0, 0] there instead.`, {
          path,
        });
      pinned = pinned.slice();
      for (const vertex of [...cage, ...selector.carriersOf(visible)]) pinned[vertex] = 1;
    }
    return { ...loadingOf(selector, step, path, mass, pinned), pinned, path };
  });
}
