import { vec3 } from 'gl-matrix';
import type { Point3 } from '../../../baker/base/geometry/points.js';
import type { Sphere } from '../recipe/places.js';
import { type Stroke, selectionOf } from '../recipe/strokes.js';
import type { Studio } from '../state/studio.js';
import { tint } from '../view/colours.js';
import type { Gesture, Pointer } from '../view/viewport.js';
import type { Control } from '../widgets/panel.js';

/** Dabs lie this share of the radius apart. */
const SPACING = 0.6;

export interface Brush {
  colour: Point3;
  /** The figure's, to paint over. */
  colours: Float32Array;
  byBone?: boolean;
  finish(stroke: Stroke): void;
}

/** A stroke that tints the figure as it goes. */
export function brushStroke(
  { places, hand, viewport }: Studio,
  first: Pointer,
  { colour, colours, byBone, finish }: Brush,
): Gesture | undefined {
  if (!places) return undefined;
  const stroke: Stroke = { vertices: [], spheres: [], bones: byBone ? [] : undefined };
  const move = ({ hit }: Pointer) => {
    const isNear = (dab: Sphere) => hit && vec3.distance(places.toUnits(dab), hit.rest) < SPACING * hand.brush;
    const bone = hit ? places.boneOf(hit.vertex) : '';
    if (!hit || (byBone ? !bone || stroke.bones?.includes(bone) : stroke.spheres.some(isNear))) return;
    const sphere = places.dabAt(hit.rest, hand.brush);
    stroke.vertices.push(hit.vertex);
    stroke.spheres.push(sphere);
    stroke.bones?.push(bone);
    for (const vertex of places.verticesOf(selectionOf({ spheres: [sphere], bones: byBone ? [bone] : undefined })))
      tint(colours, vertex, colour, 0.8);
    viewport.figures[0].paint(colours);
    viewport.redraw();
  };
  move(first);
  return stroke.vertices.length > 0
    ? { move, end: (done) => finish(done ? stroke : { vertices: [], spheres: [] }) }
    : undefined;
}

export function brushSize({ hand }: Studio, label = 'Brush size'): Control {
  return { label, value: hand.brush, range: [0.02, 0.3, 0.01], set: (brush) => Object.assign(hand, { brush }) };
}

/** Switches for what is drawn over the model. */
export function overlays(studio: Studio, ...kinds: ('pins' | 'cage' | 'strain')[]): Control[] {
  const labels = { pins: 'Pins and softness', cage: 'Cage', strain: 'Strain' };
  return kinds.map((kind) => ({
    label: labels[kind],
    value: studio.hand[kind],
    set(shown: boolean) {
      studio.hand[kind] = shown;
      studio.onChange();
    },
  }));
}
