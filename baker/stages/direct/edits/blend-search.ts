// The default search, which is not the paper's: the point follows the unedited run, plus an offset that is blended in.

import { vec3 } from 'gl-matrix';
import { norm, smoothstep } from '../../../../shared/algebra/vector.js';
import { leastBy } from '../../../base/collections.js';
import type { Blend } from '../../../base/geometry/blend.js';
import type { Point3 } from '../../../base/geometry/points.js';
import { placeOf } from './edit.js';
import { giveOf } from './run.js';
import { offsetAt, type PathSearch, type SearchInput, turnedSteps } from './search.js';

/** In radians: how far a step may turn from the plan. They open as a window goes on, and close at its end. */
const TURNS = [0, 0.1, 0.2, 0.35];
/** A force at the limit costs as much as straying from the plan by this share of the edit. */
const THRIFT = 0.3;

export function blendSearch(input: SearchInput): PathSearch {
  const { edit, run, pilot, states, from, begin } = input;
  // The offset at the end. Each try aims past the goal by what the last one missed.
  const aim: Point3 = [...edit.by];
  const price = (THRIFT * norm(edit.by)) / (giveOf(run, edit.handles[edit.handles.length - 1]) * edit.limit);

  const plannedAt = (handle: Blend, n: number) => {
    const offset = vec3.lerp(
      [0, 0, 0],
      offsetAt(input, handle, begin),
      aim,
      smoothstep((n - begin) / (edit.to - begin)),
    );
    return vec3.add(offset, offset, placeOf(handle, pilot[n].displacement)) as Point3;
  };

  /** Cuts the plan's corner, toward where the point would coast, if that saves enough force in this step. */
  const cutCorner = (n: number) => {
    const here = placeOf(edit.point, states[n].displacement);
    const planned = vec3.subtract([0, 0, 0], plannedAt(edit.point, n + 1), here);
    const coasting = vec3.scale([0, 0, 0], placeOf(edit.point, states[n].velocity), run.step);
    const opening = Math.sin((Math.PI * (n + 1 - from)) / (edit.to - from));
    const best = leastBy(
      turnedSteps(
        planned,
        coasting,
        TURNS.map((widest) => widest * opening),
      ),
      (stride) => vec3.squaredDistance(stride, planned) + price * price * vec3.squaredDistance(stride, coasting),
    );
    return vec3.add(best, best, here) as Point3;
  };

  return {
    targets: (n) => edit.handles.map((handle) => (handle === edit.point ? cutCorner(n) : plannedAt(handle, n + 1))),
    isRough: () => false,
    refine: (miss) => vec3.add(aim, aim, miss),
    patience: 1,
  };
}
