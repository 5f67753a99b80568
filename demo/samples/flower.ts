import type { Blob, Triple } from './blobs.js';
import { buildFigure, type Figure } from './figure.js';
import { ball, beats, box, type Sample } from './sample.js';

const [GREEN, VIOLET, PURPLE, GOLD, CLAY] = [0x58b368, 0xb48cf2, 0x5a2ea6, 0xffd23f, 0xd9805c];
const MAIN: Triple = [-0.03, 0.92, 0.05];
const SECOND: Triple = [0.3, 0.56, 0.06];

/** Five petals that face forward. */
const petals = ([x, y, z]: Triple, size: number): Blob[] =>
  [0, 1, 2, 3, 4].map((i) => {
    const [across, up] = [Math.sin((2 * Math.PI * i) / 5), Math.cos((2 * Math.PI * i) / 5)];
    const to: Triple = [x + size * across, y + size * up, z + 0.12 * size];
    return { from: [x, y, z], to, radius: 0.35 * size, endRadius: 0.58 * size, shape: [1, 1, 0.3], melt: 0.008 };
  });
const blooms = [petals(MAIN, 0.125), petals(SECOND, 0.07)].flat();

const figure: Figure = {
  name: 'Flower',
  colour: GREEN,
  cell: 0.009,
  body: [
    { from: [0, 0, 0], radius: 0.13, shape: [1, 0.55, 1] },
    { from: [0, 0.03, 0], to: [0.02, 0.45, -0.02], radius: 0.028, endRadius: 0.024, melt: 0.02 },
    { from: [0.02, 0.45, -0.02], to: [-0.03, 0.9, 0.01], radius: 0.024, endRadius: 0.02, melt: 0.005 },
    { from: [0.01, 0.14, 0], to: [0.29, 0.54, 0.035], radius: 0.018, endRadius: 0.015, melt: 0.01 },
    { from: [0, 0.2, 0], to: [-0.22, 0.34, 0.03], radius: 0.018, endRadius: 0.07, shape: [1, 1, 0.3], melt: 0.01 },
    ...blooms,
  ],
  paints: [
    { from: [0, -0.02, 0], radius: 0.16, shape: [1, 0.62, 1], colour: CLAY, melt: 0.01 },
    ...blooms.map((petal) => ({ ...petal, shape: [1.25, 1.25, 0.42] as Triple, colour: VIOLET, melt: 0.006 })),
    { from: MAIN, radius: 0.095, colour: PURPLE, melt: 0.04 },
    { from: SECOND, radius: 0.05, colour: PURPLE, melt: 0.025 },
  ],
  beads: [
    { from: [MAIN[0], MAIN[1], MAIN[2] + 0.018], radius: 0.03, shape: [1, 1, 0.6], colour: GOLD },
    { from: [SECOND[0], SECOND[1], SECOND[2] + 0.01], radius: 0.018, shape: [1, 1, 0.6], colour: GOLD },
  ],
};

/** Seen from above, the main bloom is on a figure eight, and the second on a circle that it goes round twice. */
function poseAt(eighth: number) {
  const angle = (Math.PI * eighth) / 4;
  const [x, z] = [0.26 * Math.sin(angle), 0.14 * Math.sin(2 * angle)];
  const circling: Triple = [0.05 * Math.sin(2 * angle), -0.03 * Math.sin(2 * angle), 0.06 * (1 - Math.cos(2 * angle))];
  return {
    moves: [
      { at: ball(MAIN, 0.07), by: [x, -0.62 * (x * x + z * z), z] as Triple },
      { at: ball(SECOND, 0.05), by: circling },
    ],
  };
}

const EIGHTHS = [1, 2, 3, 5, 6, 7];

export const flower: Sample = {
  name: 'Flower',
  note: 'draws a figure eight',
  model: () => buildFigure(figure),
  recipe: {
    material: { preset: 'plant' },
    cage: { resolution: 55 },
    rank: 22,
    pins: [box([-1, -1, -1], [1, 0.06, 1])],
    poses: Object.fromEntries(EIGHTHS.map((eighth) => [`at ${eighth}`, poseAt(eighth)])),
    clips: {
      eight: {
        duration: 5,
        loop: true,
        keys: beats(5 / 8, 'rest', 'at 1', 'at 2', 'at 3', 'rest', 'at 5', 'at 6', 'at 7'),
      },
    },
  },
};
