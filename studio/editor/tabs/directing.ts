// The directors by hand: a drawn path, an edit of a simulation, and a shell's regions.
import { Color3 } from '@babylonjs/core/Maths/math.color.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { vec3 } from 'gl-matrix';
import { range } from '../../../baker/base/collections.js';
import type { Point3 } from '../../../baker/base/geometry/points.js';
import type { EditedClip } from '../recipe/clips.js';
import type { Places } from '../recipe/places.js';
import { erasedRegions, type Stroke, selectionOf } from '../recipe/strokes.js';
import type { Studio } from '../state/studio.js';
import { muted, TINTS, tint } from '../view/colours.js';
import type { Ball } from '../view/markers.js';
import type { Gesture, Pointer } from '../view/viewport.js';
import { brushStroke } from './brush.js';
import { editClip } from './clip-panel.js';

/** In sizes: between the points of a drawn path, between the dots that show a stroke, and the dots' radius. */
const PATH_SPACING = 0.2;
const DOT_SPACING = 0.04;
const DOT = 0.012;
const MOST_PATH_POINTS = 40;
/** Seconds that an edit needs before it, to be steered in. */
const EARLIEST_EDIT = 0.2;

const dotsAt = (points: Point3[]): Ball[] => points.map((centre) => ({ centre, radius: DOT, colour: TINTS.pull }));

export const pathDots = ({ path = [] }: EditedClip, places: Places) =>
  dotsAt(path.flatMap(({ position }) => (position ? [places.toUnits(position)] : [])));

/** Points at even distances along a line, about `spacing` apart. */
function evenly(line: Vector3[], spacing: number, most = Infinity): Point3[] {
  const marks = [0];
  for (let i = 1; i < line.length; i++) marks.push(marks[i - 1] + Vector3.Distance(line[i - 1], line[i]));
  const length = marks[marks.length - 1];
  const gaps = Math.min(most, Math.ceil(length / spacing));
  return range(gaps > 0 ? gaps + 1 : 0).map((n) => {
    const mark = length * (n / gaps);
    const next = Math.max(
      1,
      marks.findIndex((other) => other >= mark),
    );
    return Vector3.Lerp(
      line[next - 1],
      line[next],
      (mark - marks[next - 1]) / (marks[next] - marks[next - 1]) || 0,
    ).asArray();
  });
}

/** On the upright plane through the model. It is followed at an even speed, and a loop returns to its start. */
export function drawPath(studio: Studio, places: Places, first: Pointer): Gesture {
  const line: Vector3[] = [];
  const move = ({ onPlane }: Pointer) => {
    const point = onPlane(Vector3.Zero(), true);
    if (point) line.push(point);
    studio.viewport.handles.show(dotsAt(evenly(line, DOT_SPACING, 200)));
    studio.viewport.redraw();
  };
  move(first);
  const end = (done: boolean) => {
    const points = evenly(line, PATH_SPACING, MOST_PATH_POINTS);
    if (done && points.length > 2) {
      editClip(studio, (clip, { duration, loop }) => {
        const wayBack = loop
          ? Math.max(1, vec3.distance(points[0], points[points.length - 1]) / vec3.distance(points[0], points[1]))
          : 0;
        clip.path = points.map((point, n) => ({
          time: Math.min(duration, Number(((n * duration) / (points.length - 1 + wayBack)).toFixed(4))),
          position: places.pointOf(point),
        }));
      });
    }
    studio.onChange();
  };
  return { move, end };
}

/** Asks for a point to be elsewhere at `time`. Dragging it again then changes that edit. */
export function dragPoint(studio: Studio, places: Places, time: number, { hit }: Pointer): Gesture | undefined {
  if (!hit) return undefined;
  let gone = Vector3.Zero();
  const change = (clip: EditedClip) => {
    if (time < EARLIEST_EDIT)
      throw new Error(`An edit needs time to act. Move the playhead past ${EARLIEST_EDIT} s first.`);
    const known = clip.edits?.find((edit) => edit.time === time && places.verticesOf(edit.at).includes(hit.vertex));
    const by = places.vectorOf(gone.asArray());
    if (known) known.by = known.by.map((length, axis) => places.round(length + by[axis])) as Point3;
    else clip.edits = [...(clip.edits ?? []), { at: { sphere: places.sphereAt(hit.vertex, 0.02) }, time, by }];
  };
  return {
    move({ onPlane }) {
      gone = onPlane(hit.point)?.subtract(hit.point) ?? gone;
      studio.viewport.handles.show(dotsAt(evenly([hit.point, hit.point.add(gone)], DOT_SPACING)));
      studio.viewport.redraw();
    },
    end(done) {
      if (done && gone.length() > DOT) editClip(studio, change);
      studio.onChange();
    },
  };
}

/** Hues a golden angle apart. */
const regionColour = (index: number) => Color3.FromHSV((137.5 * index) % 360, 0.7, 0.95).asArray();

export function regionColours(studio: Studio, places: Places, { guide }: EditedClip): Float32Array {
  const colours = muted(studio.colours(false));
  for (const [i, { at }] of guide?.regions?.entries() ?? [])
    for (const vertex of places.verticesOf(at)) tint(colours, vertex, regionColour(i), 0.8);
  return colours;
}

/** Each stroke is one region. Painted regions take the place of any other kind. */
export function paintRegion(
  studio: Studio,
  places: Places,
  clip: EditedClip,
  erasing: boolean,
  pointer: Pointer,
): Gesture | undefined {
  const finish = (stroke: Stroke) => {
    const before = clip.guide?.regions;
    const regions = erasing ? erasedRegions(before, stroke, places) : [...(before ?? []), { at: selectionOf(stroke) }];
    if (stroke.vertices.length > 0 && (regions || before))
      editClip(studio, (own) => Object.assign(own, { guide: { meshes: own.guide?.meshes, regions } }));
    studio.onChange();
  };
  const colour = erasing ? TINTS.erase : regionColour(clip.guide?.regions?.length ?? 0);
  return brushStroke(studio, pointer, { colour, colours: regionColours(studio, places, clip), finish });
}
