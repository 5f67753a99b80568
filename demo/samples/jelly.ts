import { pair, type Triple } from './blobs.js';
import { buildFigure, type Figure } from './figure.js';
import { box, type Sample } from './sample.js';

const [LIME, PALE, INK] = [0x8fdc5a, 0xe9ffc8, 0x1d2430];

const figure: Figure = {
  name: 'Jelly',
  colour: LIME,
  body: [
    { from: [0, 0.27, 0], radius: 0.3, shape: [1.1, 1, 1.1] },
    { from: [0, 0.45, 0], to: [0, 0.68, -0.02], radius: 0.15, endRadius: 0.04, melt: 0.12 },
  ],
  paints: [{ from: [0, 0.72, 0], radius: 0.2, colour: PALE, melt: 0.25 }],
  beads: [
    ...pair({ from: [0.11, 0.36, 0.29], radius: 0.04, shape: [1, 1.3, 0.7], colour: INK }),
    { from: [0, 0.25, 0.32], radius: 0.03, shape: [1.6, 0.8, 0.7], colour: INK },
  ],
};

const HOP = 0.8;
const KEYS_PER_HOP = 8;
/** Heights of its centre of mass: pressed into the floor, and at the top of a hop. */
const [LOW, HIGH] = [0.245, 0.95];
const STOPS = [-0.9, 0, 0.9, 0, -0.9];

const crown = (by: Triple) => ({ moves: [{ at: box([-1, 0.42, -1], [1, 1, 1]), by }] });

export const jelly: Sample = {
  name: 'Jelly',
  note: 'bounces along a path',
  model: () => buildFigure(figure),
  recipe: {
    material: { preset: 'jelly', frequency: 2.6 },
    cage: { resolution: 14 },
    pins: [box([-1, -1, -1], [1, 0.03, 1])],
    poses: { tall: crown([0, 0.2, 0]), left: crown([-0.22, 0.03, 0]), right: crown([0.22, 0.03, 0]) },
    clips: {
      bounce: {
        method: 'rest-shape',
        duration: 4 * HOP,
        loop: true,
        ground: 0,
        friction: 0.1,
        keys: ['tall', 'right', 'tall', 'left'].flatMap((pose, hop) => [
          { time: hop * HOP, pose: 'rest' },
          { time: (hop + 0.5) * HOP, pose },
        ]),
        path: Array.from({ length: 4 * KEYS_PER_HOP }, (_, i) => {
          const [hop, share] = [Math.floor(i / KEYS_PER_HOP), (i % KEYS_PER_HOP) / KEYS_PER_HOP];
          const position: Triple = [
            STOPS[hop] + share * (STOPS[hop + 1] - STOPS[hop]),
            LOW + 4 * share * (1 - share) * (HIGH - LOW),
            0,
          ];
          return {
            time: (i * HOP) / KEYS_PER_HOP,
            position,
            rotation: [0, 0, 14 * Math.sign(STOPS[hop] - STOPS[hop + 1]) * Math.sin(2 * Math.PI * share)],
          };
        }),
      },
    },
  },
};
