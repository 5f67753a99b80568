import { smoothstep } from '../../shared/algebra/vector.js';
import { pair } from './blobs.js';
import { buildFigure, type Figure } from './figure.js';
import type { Bone, Stance } from './gltf.js';
import type { Sample } from './sample.js';

const [GREEN, CREAM, LEAF, ORANGE, INK] = [0x62cdb0, 0xfff3d0, 0x2f9e6a, 0xff9a52, 0x1d2430];

const sided = ({ name, parent, at: [x, y, z] }: Bone): Bone[] => [
  { name, parent, at: [x, y, z] },
  { name: name.replace('.L', '.R'), parent: parent?.replace('.L', '.R'), at: [-x, y, z] },
];

/** A two-beat gait. `vigour` is 1 for a walk. */
function gait(phase: number, vigour: number): Stance {
  const swing = Math.sin(2 * Math.PI * phase);
  const lift = Math.cos(2 * Math.PI * phase);
  const airborne = (vigour - 1) * 0.075 * swing * swing;
  return {
    shifts: { hips: [0, airborne - 0.022 * swing * swing, 0] },
    turns: {
      hips: [9 * (vigour - 1), 8 * swing, 5 * lift],
      head: [-6 * (vigour - 1), -6 * swing, -3 * lift],
      tail: [0, -10 * swing, 0],
      'thigh.L': [-28 * vigour * swing, 0, -5 * lift],
      'thigh.R': [28 * vigour * swing, 0, -5 * lift],
      'foot.L': [14 * swing + 24 * vigour * Math.max(0, lift) ** 2, 0, 0],
      'foot.R': [-14 * swing + 24 * vigour * Math.max(0, -lift) ** 2, 0, 0],
      'arm.L': [0, 24 * vigour * swing, 0],
      'arm.R': [0, 24 * vigour * swing, 0],
    },
  };
}

const JUMP = { seconds: 1.4, takeOff: 0.28, landing: 0.62 };

function jump(phase: number): Stance {
  const { takeOff, landing } = JUMP;
  const flight = Math.max(0, (4 * (phase - takeOff) * (landing - phase)) / (landing - takeOff) ** 2);
  const windUp = smoothstep(phase / 0.18) * smoothstep((takeOff - phase) / 0.08);
  const crouch = windUp + smoothstep((phase - landing) / 0.06) * smoothstep((0.95 - phase) / 0.22);
  const thigh = -52 * crouch + 20 * flight;
  const foot = 38 * crouch + 15 * flight;
  const arms = 55 * smoothstep(flight) - 15 * crouch;
  return {
    shifts: { hips: [0, 0.24 * flight - 0.05 * crouch, -0.085 * crouch] },
    turns: {
      hips: [14 * crouch, 0, 0],
      head: [-12 * flight, 0, 0],
      'thigh.L': [thigh, 0, 0],
      'thigh.R': [thigh, 0, 0],
      'foot.L': [foot, 0, 0],
      'foot.R': [foot, 0, 0],
      'arm.L': [0, 0, arms],
      'arm.R': [0, 0, -arms],
    },
  };
}

/** A small rigged dinosaur with a seedling on its head. No bone moves the seedling: the flesh does. */
const figure: Figure = {
  name: 'Sprout',
  colour: GREEN,
  bones: [
    { name: 'hips', at: [0, 0.32, 0] },
    { name: 'head', parent: 'hips', at: [0, 0.56, 0.03] },
    { name: 'tail', parent: 'hips', at: [0, 0.3, -0.16] },
    ...sided({ name: 'arm.L', parent: 'hips', at: [0.16, 0.47, 0.05] }),
    ...sided({ name: 'thigh.L', parent: 'hips', at: [0.125, 0.25, 0] }),
    ...sided({ name: 'foot.L', parent: 'thigh.L', at: [0.135, 0.08, 0] }),
  ],
  body: [
    { from: [0, 0.36, 0], to: [0, 0.5, 0.02], radius: 0.195, endRadius: 0.14, bone: 'hips' },
    { from: [0, 0.71, 0.04], radius: 0.165, shape: [1.1, 1, 1], bone: 'head' },
    { from: [0, 0.665, 0.18], radius: 0.115, shape: [1.15, 0.85, 1], bone: 'head' },
    { from: [0, 0.85, 0.02], to: [0, 1, 0], radius: 0.03, endRadius: 0.024, melt: 0.03, bone: 'head' },
    ...pair({
      from: [0.01, 1, 0],
      to: [0.14, 1.06, 0],
      radius: 0.025,
      endRadius: 0.055,
      shape: [1, 0.62, 1],
      melt: 0.02,
      bone: 'head',
    }),
    { from: [0, 0.3, -0.17], to: [0, 0.25, -0.38], radius: 0.11, endRadius: 0.06, bone: 'tail' },
    { from: [0, 0.25, -0.38], to: [0, 0.34, -0.56], radius: 0.058, endRadius: 0.036, melt: 0.01, bone: 'tail' },
    ...pair({ from: [0.18, 0.47, 0.05], to: [0.3, 0.41, 0.1], radius: 0.045, melt: 0.03, bone: 'arm.L' }),
    ...pair({
      from: [0.125, 0.22, 0],
      to: [0.135, 0.11, 0],
      radius: 0.085,
      endRadius: 0.066,
      melt: 0.03,
      bone: 'thigh.L',
    }),
    ...pair({
      from: [0.135, 0.035, 0],
      to: [0.145, 0.035, 0.09],
      radius: 0.07,
      shape: [1, 0.75, 1],
      melt: 0.03,
      bone: 'foot.L',
    }),
  ],
  paints: [
    { from: [0, 0.33, 0.17], to: [0, 0.47, 0.15], radius: 0.115, endRadius: 0.08, colour: CREAM, melt: 0.03 },
    { from: [0, 1.1, 0], radius: 0.215, colour: LEAF, melt: 0.03 },
    { from: [0, 0.35, -0.57], radius: 0.11, colour: ORANGE },
    ...pair({ from: [0.145, 0.03, 0.16], radius: 0.06, colour: ORANGE, melt: 0.03 }),
    ...pair({ from: [0.155, 0.67, 0.13], radius: 0.035, colour: ORANGE, melt: 0.04 }),
  ],
  beads: [
    ...pair({ from: [0.095, 0.77, 0.158], radius: 0.032, shape: [1, 1.25, 0.9], colour: INK }),
    ...pair({ from: [0.102, 0.787, 0.181], radius: 0.009, colour: 0xffffff }),
    ...pair({ from: [0.04, 0.705, 0.272], radius: 0.011, colour: INK }),
  ],
  clips: [
    { name: 'run', duration: 0.6, stance: (phase) => gait(phase, 1.8) },
    { name: 'walk', duration: 1, stance: (phase) => gait(phase, 1) },
    { name: 'jump', duration: JUMP.seconds, stance: jump },
  ],
};

const recipe: Sample['recipe'] = {
  cage: { resolution: 30 },
  poses: { squash: { moves: [{ at: { bones: ['head'] }, by: [0, -0.05, 0] }] } },
  clips: { run: {}, walk: {}, jump: { keys: [{ time: JUMP.landing * JUMP.seconds + 0.1, pose: 'squash' }] } },
};

export const sprout: Sample = { name: 'Sprout', note: 'rigged', model: () => buildFigure(figure), recipe };

/** With a quarter of the triangles. */
export const sproutling: Sample = {
  name: 'Sproutling',
  note: 'for crowds',
  model: () => buildFigure({ ...figure, name: 'Sproutling', cell: 0.04, beads: figure.beads.slice(0, 2) }),
  recipe: { cage: { resolution: 26 }, rank: 16 },
};
