import { type Blob, pair, type Triple } from './blobs.js';
import { buildFigure, type Figure } from './figure.js';
import { ball, beats, box, type Sample } from './sample.js';

const [ORANGE, CREAM, RED, INK] = [0xffa23e, 0xfff3dc, 0xf2573f, 0x1d2430];
const HEIGHT = 0.5;
const THIN: Triple = [0.22, 1, 1];

const blades: Blob[] = [
  { from: [0, HEIGHT, -0.3], to: [0, HEIGHT + 0.14, -0.5], radius: 0.05, endRadius: 0.08, shape: THIN },
  { from: [0, HEIGHT, -0.3], to: [0, HEIGHT - 0.14, -0.5], radius: 0.05, endRadius: 0.08, shape: THIN },
  { from: [0, HEIGHT + 0.17, 0.1], to: [0, HEIGHT + 0.24, -0.06], radius: 0.06, endRadius: 0.075, shape: THIN },
  ...pair<Blob>({
    from: [0.08, HEIGHT - 0.07, 0.14],
    to: [0.24, HEIGHT - 0.1, 0.04],
    radius: 0.04,
    endRadius: 0.07,
    shape: [1, 0.25, 1],
  }),
];
const fins = blades.map((fin) => ({ ...fin, melt: 0.015 }));

const figure: Figure = {
  name: 'Fish',
  colour: ORANGE,
  cell: 0.011,
  body: [
    { from: [0, HEIGHT, 0.13], radius: 0.19, shape: [0.6, 1, 1.25] },
    { from: [0, HEIGHT, 0.02], to: [0, HEIGHT, -0.3], radius: 0.15, endRadius: 0.05, shape: [0.6, 1, 1] },
    ...fins,
  ],
  paints: [
    { from: [0, HEIGHT - 0.2, 0.2], to: [0, HEIGHT - 0.17, -0.1], radius: 0.13, colour: CREAM },
    ...fins.map(({ to = [0, 0, 0] }) => ({ from: to, radius: 0.085, colour: RED })),
  ],
  beads: [
    ...pair<Figure['beads'][0]>({
      from: [0.082, HEIGHT + 0.045, 0.27],
      radius: 0.026,
      shape: [0.7, 1, 1],
      colour: INK,
    }),
    { from: [0, HEIGHT - 0.025, 0.36], radius: 0.022, shape: [1.2, 0.8, 0.8], colour: RED },
  ],
};

const tail = (side: number) => ({
  moves: [{ at: box([-1, 0, -0.34], [1, 1, -0.26]), by: [0.09 * side, 0, 0.015] as Triple }],
});
const fin = (side: number) => ({
  moves: [{ at: ball([0.26 * side, HEIGHT - 0.1, 0.03], 0.07), by: [0, 0.07, 0] as Triple }],
});
const DURATION = 3.5;
const LAP = 12;

export const fish: Sample = {
  name: 'Fish',
  note: 'swims free',
  model: () => buildFigure(figure),
  recipe: {
    material: { preset: 'jelly', frequency: 2.4 },
    cage: { resolution: 29 },
    pins: [],
    poses: { left: tail(1), right: tail(-1), 'left fin': fin(1), 'right fin': fin(-1) },
    basis: { recorded: ['left fin', 'right fin'] },
    clips: {
      swim: {
        duration: DURATION,
        loop: true,
        keys: beats(DURATION / 6, 'left', 'right', 'left', 'right', 'left', 'right'),
        path: Array.from({ length: LAP + 1 }, (_, i) => {
          const angle = (2 * Math.PI * i) / LAP;
          return {
            time: (DURATION * i) / LAP,
            position: [-0.45 * Math.cos(angle), HEIGHT + 0.04 * Math.sin(2 * angle), 0.45 * Math.sin(angle)],
            rotation: [0, (360 * i) / LAP, 0],
          };
        }),
      },
    },
  },
};
