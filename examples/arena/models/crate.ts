// A crate of jelly: a cube with a frame and braces, whose origin is the middle of its base.
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { capsule, Surface } from './surface.js';

const HALF = 0.32;
const BAR = 0.055;
const CELLS = 8;
const FRAME = '#ffffff';
const PANEL = '#c9b4c4';

export function crateSurfaces(): Surface[] {
  const jelly = new Surface('jelly', '#ff6f9f', 0.25);
  const centre = new Vector3(0, HALF + BAR, 0);
  const axes = [Vector3.Right(), Vector3.Up(), Vector3.Forward()];
  const bar = capsule(-HALF, BAR, HALF, BAR);
  for (const [i, axis] of axes.entries()) {
    const right = axes[(i + 1) % 3];
    const up = axes[(i + 2) % 3];
    for (const sign of [-1, 1]) {
      jelly.grid(CELLS + 1, CELLS + 1, false, (row, column) => {
        const across = right.scale(sign * ((2 * column) / CELLS - 1)).add(up.scale((2 * row) / CELLS - 1));
        const position = centre.add(across.add(axis.scale(sign)).scale(HALF));
        return { position, normal: axis.scale(sign), colour: PANEL };
      });
      for (const otherSign of [-1, 1]) {
        const at = centre.add(right.scale(sign * HALF)).add(up.scale(otherSign * HALF));
        jelly.lathe(bar, { at: at.asArray(), angles: [90 * axis.z, 0, 90 * axis.x], colour: FRAME, sides: 10 });
      }
    }
  }
  const brace = capsule(-1.35 * HALF, 0.8 * BAR, 1.35 * HALF, 0.8 * BAR);
  for (const turn of [0, 90, 180, 270]) {
    const angle = (turn * Math.PI) / 180;
    const at = centre.add(new Vector3(Math.sin(angle), 0, Math.cos(angle)).scale(HALF));
    jelly.lathe(brace, { at: at.asArray(), angles: [0, turn, 45], colour: FRAME, sides: 10 });
  }
  return [jelly];
}
