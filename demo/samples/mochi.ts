import { pair, type Triple } from './blobs.js';
import { buildFigure, type Figure } from './figure.js';
import { ball, beats, box, type Sample } from './sample.js';

const [PINK, CREAM, ROSE, INK] = [0xff9db5, 0xfff1e2, 0xf2557f, 0x2b1b30];

/** A jelly rabbit with no skeleton: all its motion comes from a few poses. */
export const mochiFigure: Figure = {
  name: 'Mochi',
  colour: PINK,
  body: [
    { from: [0, 0.23, 0], radius: 0.27, shape: [1.1, 1, 1] },
    { from: [0, 0.56, 0.02], radius: 0.2, shape: [1.2, 1, 1.02], melt: 0.1 },
    ...pair({ from: [0.1, 0.72, 0], to: [0.2, 1.02, -0.02], radius: 0.045, endRadius: 0.078, shape: [1, 1, 0.62] }),
    ...pair({ from: [0.25, 0.37, 0.06], to: [0.37, 0.3, 0.13], radius: 0.06, endRadius: 0.052 }),
    ...pair({ from: [0.15, 0.035, 0.13], to: [0.19, 0.035, 0.26], radius: 0.075, shape: [1, 0.8, 1], melt: 0.03 }),
    { from: [0, 0.17, -0.3], radius: 0.085, melt: 0.02 },
    ...pair({ from: [0.032, 0.515, 0.195], radius: 0.042, melt: 0.02 }),
  ],
  paints: [
    { from: [0, 0.22, 0.22], radius: 0.17, colour: CREAM, melt: 0.04 },
    { from: [0, 0.17, -0.34], radius: 0.095, colour: CREAM, melt: 0.02 },
    { from: [0, 0.505, 0.22], radius: 0.06, shape: [1.4, 1, 1], colour: CREAM, melt: 0.025 },
    ...pair({
      from: [0.125, 0.81, 0.04],
      to: [0.2, 1.02, 0.03],
      radius: 0.016,
      endRadius: 0.045,
      colour: ROSE,
      melt: 0.025,
    }),
    ...pair({ from: [0.165, 0.52, 0.16], radius: 0.04, colour: ROSE }),
    ...pair({ from: [0.195, 0.04, 0.32], radius: 0.065, colour: CREAM, melt: 0.03 }),
  ],
  beads: [
    ...pair({ from: [0.098, 0.6, 0.19], radius: 0.032, shape: [1, 1.3, 0.8], colour: INK }),
    ...pair({ from: [0.102, 0.617, 0.212], radius: 0.009, colour: 0xffffff }),
    { from: [0, 0.55, 0.232], radius: 0.018, shape: [1.35, 0.9, 1], colour: ROSE },
  ],
};

const head = (by: Triple) => ({ at: ball([0, 0.6, 0.02], 0.26), by });
const belly = (by: Triple) => ({ at: box([-0.3, 0.25, -0.3], [0.3, 0.36, 0.3]), by });
const ears = (by: Triple) => ({ at: box([-0.3, 0.74, -0.3], [0.3, 0.82, 0.3]), by });

const recipe: Sample['recipe'] = {
  material: { preset: 'jelly', frequency: 2.2 },
  cage: { resolution: 24 },
  regions: [{ at: box([-1, 0.74, -1], [1, 2, 1]), stiffness: 1.5 }],
  poses: {
    left: { moves: [head([0.17, 0, 0]), belly([0.03, 0.01, 0])] },
    right: { moves: [head([-0.17, 0, 0]), belly([-0.03, 0.01, 0])] },
    squash: { moves: [head([0, -0.07, 0]), ears([0, -0.07, 0])] },
    stretch: { moves: [head([0, 0.08, 0]), ears([0, 0.08, 0])] },
    bow: { moves: [head([0, -0.04, 0.19])] },
  },
  clips: {
    dance: { duration: 1.6, loop: true, keys: beats(0.4, 'left', 'squash', 'right', 'squash') },
    bounce: { duration: 0.7, loop: true, keys: beats(0.35, 'squash', 'stretch') },
    bow: { duration: 2, keys: beats(0.45, 'rest', 'stretch', 'bow', 'bow', 'rest') },
  },
};

export const mochi: Sample = { name: 'Mochi', note: 'keyed poses', model: () => buildFigure(mochiFigure), recipe };
