import { expect, test } from 'vitest';
import { muted, TINTS, tintBody } from '../../../studio/editor/view/colours.ts';

const MODELS = { white: [1, 1, 1], black: [0, 0, 0], ...TINTS };

test.each(Object.entries(MODELS))('marks stand out on a model of the colour "%s"', (_, colour) => {
  // Four vertices: unmarked, pinned, soft and stiff.
  const colours = muted(Float32Array.from([0, 1, 2, 3].flatMap(() => [...colour, 1])));
  tintBody(colours, { pinned: [0, 1, 0, 0], stiffness: [0, 0, -2, 2] });
  for (const vertex of [1, 2, 3])
    expect(Math.hypot(...[0, 1, 2].map((i) => colours[4 * vertex + i] - colours[i]))).toBeGreaterThan(0.25);
});
