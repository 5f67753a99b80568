// TRACKS (Bergou et al. 2007): a fine shell whose averages follow a coarse animation exactly.

import { vec3 } from 'gl-matrix';
import { added, difference, maxAbs, scaled, smoothstep } from '../../../../shared/algebra/vector.js';
import { AFFINE, invert, place, turn } from '../../../../shared/rig/affine.js';
import { range } from '../../../base/collections.js';
import { InputError } from '../../../base/errors.js';
import { interpolate } from '../../../base/geometry/blend.js';
import type { Point3 } from '../../../base/geometry/points.js';
import { quote, suggest } from '../../../base/wording.js';
import { nodeName } from '../../../model/readers/model.js';
import type { ClipSpec } from '../../../model/recipe/clips.js';
import type { Cage, Sheet } from '../../../physics/cage/cage.js';
import type { WorkingBody } from '../../../physics/cage/caged.js';
import { cageOfSheet, sheetOf } from '../../../physics/cage/sheet.js';
import { Cloth } from '../../../physics/dynamics/cloth.js';
import type { Obstacle } from '../../../physics/dynamics/colliders.js';
import { SelfCollision } from '../../../physics/dynamics/self-collision.js';
import { type FullSpaceState, FullSpaceStepper } from '../../../physics/dynamics/stepper.js';
import { checkState, contactPointsOf, contactsOf, loadOf, obstaclesOf } from '../../../physics/dynamics/world.js';
import type { StageContext } from '../../../physics/stage-context.js';
import type { ShellMeshes, Source } from '../../read/result.js';
import type { DirectedMotion } from '../motion/directed-motion.js';
import { Timeline } from '../motion/timeline.js';
import { crinklesOf } from './crinkles.js';
import { ShellGuide } from './guide.js';
import { independent } from './test-functions.js';
import { selectOn, tiesOf } from './ties.js';

const SUBSTEPS = 2;
/** In 1/s, on the motion beside the guide. */
const DAMPING = 3;
/** Seconds before the first frame in which the sheet grows to its rest shape, and settles. */
const SETTLING = 0.5;
/** Frames of the guide that clusters are fitted to. */
const CLUSTER_FRAMES = 8;

/** The clip's obstacles at a time. One that names a bone goes with it. */
function movingObstacles({ model, surface }: Source, clip: ClipSpec, guide: ShellGuide): (time: number) => Obstacle[] {
  const names = surface.skeleton.bones.map((node) => (node < 0 ? '' : nodeName(surface.rigNodes[node], model)));
  const still = obstaclesOf(clip, surface);
  const bones = (clip.colliders ?? []).map(({ bone }, i) => {
    if (bone === undefined || names.includes(bone)) return bone === undefined ? -1 : names.indexOf(bone);
    throw new InputError(
      `clip ${quote(clip.name)} names the bone ${quote(bone)}, which carries no mesh. ${suggest(bone, names.filter(Boolean))}`,
      {
        path: ['clips', clip.name, 'colliders', i, 'bone'],
      },
    );
  });
  return (time) =>
    still.map((obstacle, i): Obstacle => {
      if (!(bones[i] >= 0)) return obstacle;
      const [matrix, inverse] = [guide.boneAt(bones[i], time), new Float64Array(AFFINE)];
      invert(matrix, 0, inverse, 0);
      return (point, normal) => {
        const depth = obstacle([0, 1, 2].map((axis) => place(inverse, 0, axis, ...point)) as Point3, normal);
        vec3.normalize(normal, [0, 1, 2].map((axis) => turn(matrix, 0, axis, ...normal)) as Point3);
        return depth;
      };
    });
}

/** The recipe's own pins follow the guide exactly. */
function pinsOn({ recipe }: StageContext, { selector }: WorkingBody, sheet: Sheet): Uint8Array {
  const pinned = Uint8Array.from(sheet.areas, (area) => Number(area === 0));
  for (const [i, selection] of recipe.pins?.entries() ?? [])
    for (const vertex of selectOn(sheet, selector, selection, `pin ${i + 1}`, ['pins', i])) pinned[vertex] = 1;
  return pinned;
}

/** Simulates. `positions` has the sheet in the scene at each frame of the timeline. */
export async function runShell(context: StageContext, source: Source, caged: WorkingBody, clip: ClipSpec) {
  const { surface } = source;
  const shell = source.shell as ShellMeshes;
  const parts = surface.parts.filter(({ node }) => shell.nodes.includes(node));
  const isWhole = caged.cage.sheet && surface.parts.every((part) => part.follows || parts.includes(part));
  const cage: Cage = isWhole ? caged.cage : cageOfSheet(sheetOf(surface, parts, context.warn), surface);
  const sheet = cage.sheet as Sheet;
  const timeline = new Timeline(clip);
  const guide = new ShellGuide(surface, sheet, parts, shell, clip, timeline);
  const pinned = pinsOn(context, caged, sheet);
  const samples = () =>
    range(CLUSTER_FRAMES).map((n) => guide.at((n * clip.duration) / (CLUSTER_FRAMES - Number(!clip.loop))).sheet);
  const all = tiesOf({
    clip,
    selector: caged.selector,
    sheet,
    parts,
    parents: shell.levels > 0 ? guide.parents : undefined,
    samples,
  });
  const isChosen = clip.guide?.regions ?? clip.guide?.attribute;
  const ties = independent(
    all,
    sheet,
    pinned,
    surface,
    (what) => isChosen && context.warn(`${what} is decided by the pins and the other regions, so it is left out.`),
  );
  const constraints = ties.map(({ shell: row }) => row);
  const atRest = interpolate(constraints, sheet.positions);
  // A region on another mesh is followed by its motion, from wherever each of the two rests.
  const targetsAt = ({ surface: others, sheet: own }: ReturnType<ShellGuide['at']>) =>
    Float64Array.from(
      ties.flatMap(({ shell: row, guide: other }, i) =>
        other
          ? [...difference(interpolate([other], others), interpolate([other], surface.positions))]
          : [...difference(interpolate([row], own), atRest.subarray(3 * i))],
      ),
    );

  const cloth = new Cloth(cage, sheet, pinned, clip.cloth);
  const { body } = cloth;
  const crinkles = crinklesOf(clip, sheet, pinned, surface.frame.size);
  const contacts = contactsOf(body, contactPointsOf(cage, surface, clip), clip, surface);
  const obstaclesAt = movingObstacles(source, clip, guide);
  const stepper = new FullSpaceStepper(
    body,
    (displacement, force, stiffness) => cloth.evaluate(displacement, force, stiffness, true),
    { order: 1, iterations: 1, constraints, contacts },
  );
  const collision = clip.cloth?.selfCollision ? new SelfCollision(cloth, constraints) : undefined;
  const [step, start] = [timeline.step / SUBSTEPS, timeline.first * timeline.step];
  const settling = Math.round(SETTLING / step);
  let held = difference(guide.at(start).sheet, sheet.positions);
  let state: FullSpaceState = { displacement: held, velocity: scaled(held, 0) };
  const positions: Float64Array[] = [];
  const report = { regions: ties.length, constraintError: 0, peakCurvature: 0 };
  for (let n = 1 - settling; n <= SUBSTEPS * (timeline.last - timeline.first); n++) {
    await context.clock.yield(Math.max(0, n) / (SUBSTEPS * (timeline.last - timeline.first)));
    const time = start + Math.max(0, n) * step;
    const [now, before] = [guide.at(time), held];
    held = difference(now.sheet, sheet.positions);
    const grown = smoothstep(1.5 * (1 + n / settling));
    cloth.scale = 1 + (clip.cloth?.slack ?? 0) * grown;
    if (crinkles) cloth.restAt(scaled(crinkles.offsets, grown * crinkles.amountAt(timeline.wrap(time).time)));
    cloth.crease(state.displacement, surface.frame.size);
    if (contacts) contacts.obstacles = obstaclesAt(time);
    const [targets, drift] = [targetsAt(now), scaled(difference(held, before), 1 / step)];
    const load = loadOf(clip, surface.frame.size, body, cloth, state, start + n * step, step);
    const { displacement, pressures } = checkState(
      stepper.advance(state, { step, load, damping: clip.cloth?.damping ?? DAMPING, drift, targets, held }),
      clip,
      time,
    );
    if (collision && !collision.resolve(state.displacement, displacement))
      context.warn(
        `clip ${quote(clip.name)} has pins that drag the shell through itself. Pin less of it, or change its guide.`,
      );
    state = { displacement, pressures, velocity: scaled(difference(displacement, state.displacement), 1 / step) };
    report.constraintError = Math.max(
      report.constraintError,
      maxAbs(difference(interpolate(constraints, displacement), targets)),
    );
    if (n < 0 || n % SUBSTEPS !== 0) continue;
    positions.push(added(displacement, sheet.positions));
    report.peakCurvature = Math.max(report.peakCurvature, cloth.hinges.peakCurvature(positions[positions.length - 1]));
  }
  return { positions, report, timeline, guide, sheet, carrier: { cage, body, parts } };
}

export async function trackShell(
  context: StageContext,
  source: Source,
  caged: WorkingBody,
  clip: ClipSpec,
): Promise<DirectedMotion> {
  const { positions, report, timeline, guide, carrier } = await runShell(context, source, caged, clip);
  const frames = timeline.close(positions.map((frame, n) => guide.unskin(frame, (timeline.first + n) * timeline.step)));
  return { frames, root: 'none', carrier, report };
}
