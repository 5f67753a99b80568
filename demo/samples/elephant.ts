import { type Blob, type Paint, pair, type Triple } from './blobs.js';
import { buildFigure, type Figure } from './figure.js';
import type { Stance } from './gltf.js';
import { beats, type Sample } from './sample.js';

const [GREY, PINK, CREAM, INK] = [0xa9b4cf, 0xf6b3c2, 0xfff6e4, 0x1d2430];
const LIFT = 0.12;
const at = (x: number, y: number, z: number): Triple => [x, y + LIFT, z];
const ear: Blob = {
  from: at(0.12, 0.62, 0.24),
  to: at(0.33, 0.62, 0.2),
  radius: 0.07,
  endRadius: 0.16,
  shape: [1, 1, 0.2],
};
const leg = (z: number) =>
  pair<Blob>({
    from: at(0.12, 0.3, z),
    to: at(0.135, 0.07, z),
    radius: 0.085,
    endRadius: 0.075,
    melt: 0.03,
    bone: 'body',
  });

const KEYS = 8;
const DURATION = 4;

/** The poses that an animator would set with the skeleton: two beats of the ears to one sweep of the trunk. */
function flapping(phase: number): Stance {
  const [slow, late, beat] = [
    Math.sin(2 * Math.PI * phase),
    Math.cos(2 * Math.PI * phase),
    Math.cos(4 * Math.PI * phase),
  ];
  return {
    turns: {
      trunk: [-10 - 12 * slow, 0, 9 * late],
      tip: [-8 - 14 * slow, 0, 8 * late],
      'ear.L': [0, 18 * beat, 0],
      'ear.R': [0, -18 * beat, 0],
      tail: [0, 0, 20 * slow],
    },
  };
}

const figure: Figure = {
  name: 'Elephant',
  colour: GREY,
  cell: 0.014,
  blend: 0.035,
  bones: [
    { name: 'body', at: at(0, 0.4, 0) },
    { name: 'head', parent: 'body', at: at(0, 0.52, 0.17) },
    { name: 'trunk', parent: 'head', at: at(0, 0.5, 0.45) },
    { name: 'tip', parent: 'trunk', at: at(0, 0.38, 0.52) },
    { name: 'ear.L', parent: 'head', at: at(0.19, 0.62, 0.23) },
    { name: 'ear.R', parent: 'head', at: at(-0.19, 0.62, 0.23) },
    { name: 'tail', parent: 'body', at: at(0, 0.45, -0.37) },
  ],
  body: [
    { from: at(0, 0.4, -0.15), to: at(0, 0.42, 0.06), radius: 0.21, bone: 'body' },
    { from: at(0, 0.59, 0.28), radius: 0.165, bone: 'head' },
    { from: at(0, 0.55, 0.41), to: at(0, 0.38, 0.52), radius: 0.07, endRadius: 0.048, melt: 0.03, bone: 'trunk' },
    { from: at(0, 0.38, 0.52), to: at(0, 0.22, 0.57), radius: 0.048, endRadius: 0.038, melt: 0.005, bone: 'tip' },
    ...pair({ ...ear, melt: 0.02, bone: 'ear.L' }),
    ...leg(0.1),
    ...leg(-0.19),
    { from: at(0, 0.46, -0.34), to: at(0, 0.3, -0.44), radius: 0.02, endRadius: 0.028, melt: 0.02, bone: 'tail' },
  ],
  paints: [
    ...pair<Paint>({ from: at(0.33, 0.62, 0.24), radius: 0.125, shape: [1, 1, 0.3], colour: PINK, melt: 0.012 }),
    ...[0.1, -0.19].flatMap((z) =>
      pair<Paint>({ from: at(0.135, 0.02, z + 0.07), radius: 0.04, colour: CREAM, melt: 0.015 }),
    ),
  ],
  beads: pair({ from: at(0.085, 0.645, 0.405), radius: 0.022, shape: [1, 1.25, 0.9], colour: INK }),
  clips: [{ name: 'poses', duration: DURATION, stance: flapping }],
};

const NAMES = Array.from({ length: KEYS }, (_, i) => `mesh ${i + 1}`);

export const elephant: Sample = {
  name: 'Elephant',
  note: 'from mesh keys',
  model: () => buildFigure(figure),
  recipe: {
    material: { frequency: 2.2 },
    cage: { resolution: 46 },
    rank: 16,
    tolerance: 0.01,
    pins: [],
    poses: Object.fromEntries(NAMES.map((name, i) => [name, { mesh: { clip: 'poses', time: (DURATION * i) / KEYS } }])),
    clips: { fly: { duration: DURATION, loop: true, keys: beats(DURATION / KEYS, ...NAMES) } },
    otherClips: false,
  },
};
