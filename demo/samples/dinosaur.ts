import { pair, type Triple } from './blobs.js';
import { buildFigure, type Figure } from './figure.js';
import { ball, box, type Sample } from './sample.js';

const [BLUE, CREAM, CORAL, INK] = [0x6fa8ee, 0xfff3d8, 0xff8466, 0x1d2430];
const SPINE: Triple[] = [
  [0, 0.83, 0.13],
  [0, 0.7, 0.02],
  [0, 0.63, -0.1],
  [0, 0.56, -0.22],
  [0, 0.49, -0.35],
  [0, 0.45, -0.47],
];
const plates = SPINE.map((from, i) => ({ from, radius: 0.055 - 0.004 * i, shape: [0.5, 1.1, 1] as Triple }));

const figure: Figure = {
  name: 'Dinosaur',
  colour: BLUE,
  cell: 0.016,
  body: [
    { from: [0, 0.44, -0.04], to: [0, 0.52, 0.08], radius: 0.17, endRadius: 0.15 },
    { from: [0, 0.58, 0.12], to: [0, 0.76, 0.2], radius: 0.1, endRadius: 0.085 },
    { from: [0, 0.81, 0.23], to: [0, 0.78, 0.38], radius: 0.11, endRadius: 0.085, shape: [1.05, 0.9, 1] },
    { from: [0, 0.43, -0.14], to: [0, 0.39, -0.42], radius: 0.125, endRadius: 0.06 },
    { from: [0, 0.39, -0.42], to: [0, 0.43, -0.68], radius: 0.06, endRadius: 0.022, melt: 0.02 },
    ...pair({ from: [0.13, 0.38, -0.02], to: [0.16, 0.2, 0.02], radius: 0.1, endRadius: 0.062, melt: 0.03 }),
    ...pair({ from: [0.16, 0.2, 0.02], to: [0.16, 0.05, -0.01], radius: 0.06, endRadius: 0.055, melt: 0.02 }),
    ...pair({ from: [0.16, 0.025, -0.01], to: [0.165, 0.02, 0.09], radius: 0.068, shape: [1, 0.7, 1], melt: 0.03 }),
    ...pair({ from: [0.11, 0.54, 0.18], to: [0.14, 0.48, 0.29], radius: 0.036, endRadius: 0.028, melt: 0.02 }),
    ...plates.map((plate) => ({ ...plate, melt: 0.01 })),
  ],
  paints: [
    { from: [0, 0.36, 0.1], to: [0, 0.66, 0.26], radius: 0.11, endRadius: 0.06, colour: CREAM, melt: 0.03 },
    { from: [0, 0.69, 0.3], to: [0, 0.7, 0.42], radius: 0.065, colour: CREAM, melt: 0.02 },
    ...plates.map((plate) => ({ ...plate, radius: plate.radius + 0.006, colour: CORAL, melt: 0.012 })),
    ...pair({ from: [0.165, 0.02, 0.17], radius: 0.05, colour: CREAM, melt: 0.02 }),
  ],
  beads: [
    ...pair({ from: [0.088, 0.85, 0.29], radius: 0.026, shape: [0.9, 1.2, 1], colour: INK }),
    ...pair({ from: [0.03, 0.815, 0.448], radius: 0.01, colour: INK }),
  ],
};

const STRIDE = 0.24;
/** `side` is 1 for the left, and -1 for the right. */
const sole = (side: number) => box([0.05 * side, -0.1, -0.2], [0.3 * side, 0.015, 0.3]);
const hips = (by: Triple) => ({ at: ball([0, 0.46, 0], 0.22), by });
const lifted = (side: number) => ({
  moves: [{ at: sole(side), by: [0, 0.09, 0] as Triple }, hips([-0.05 * side, 0.025, 0])],
});
const ahead = (side: number) => ({
  moves: [{ at: sole(side), by: [0, 0, STRIDE] as Triple }, hips([0, -0.015, STRIDE / 2])],
});
const step = (swinging: 'left' | 'right', landing = `${swinging} ahead`) => ({
  duration: 0.7,
  pins: [sole(swinging === 'left' ? -1 : 1)],
  keys: [
    { time: 0.35, pose: `${swinging} lifted` },
    { time: 0.7, pose: landing },
  ],
});

export const dinosaur: Sample = {
  name: 'Dinosaur',
  note: 'walks five steps',
  model: () => buildFigure(figure),
  recipe: {
    material: { frequency: 2.6 },
    cage: { resolution: 32 },
    poses: { 'left lifted': lifted(1), 'left ahead': ahead(1), 'right lifted': lifted(-1), 'right ahead': ahead(-1) },
    clips: { walk: { windows: [step('right'), step('left'), step('right'), step('left'), step('right', 'rest')] } },
  },
};
