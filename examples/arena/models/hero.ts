// The hero's looks. Its cloth and skin are materials of their own, so that the game can recolour copies.
import { SIDES } from './skeleton.js';
import { ball, capsule, type Profile, ring, Surface } from './surface.js';

const LEATHER = '#7a4a2c';
const GOLD = '#f4c04e';
const HAIR = '#57341f';
const INK = '#1f1a2b';

const TUNIC: Profile = [
  [-0.08, 0],
  [-0.11, 0.2],
  [-0.1, 0.228],
  [-0.04, 0.215],
  [0.02, 0.195],
  [0.07, 0.18],
  [0.12, 0.18],
  [0.17, 0.19],
  [0.22, 0.203],
  [0.28, 0.213],
  [0.34, 0.21],
  [0.4, 0.185],
  [0.45, 0.12],
  [0.47, 0],
];

const HAIR_CAP: Profile = [[-0.02, 0.2], [-0.02, 0.235], ...ball(0.245, 14).slice(7)];

function addTrunk(cloth: Surface, trim: Surface): void {
  const bone = 'hips';
  const joints: [string, number][] = [
    ['spine', 0.12],
    ['chest', 0.27],
  ];
  cloth.lathe(TUNIC, { bone, joints, scale: [1, 1, 0.82], sides: 20 });
  trim.lathe(ring(0.178, 0.022), { bone, at: [0, 0.05, 0], scale: [1, 1.7, 0.83], colour: LEATHER, sides: 20 });
  trim.lathe(ball(0.048, 6), { bone, at: [0, 0.05, 0.163], scale: [1.1, 1, 0.4], colour: GOLD });
  trim.lathe(ring(0.11, 0.042), { bone: 'chest', at: [0, 0.175, 0], colour: '#fff3dc', sides: 16 });
}

function addHead(skin: Surface, trim: Surface): void {
  const bone = 'head';
  skin.lathe(ball(0.225, 14), { bone, at: [0, 0.2, 0], scale: [1.06, 0.96, 1], sides: 20 });
  skin.lathe(ball(0.034, 6), { bone, at: [0, 0.15, 0.218], colour: '#ffe0d8', sides: 8 });
  trim.lathe(HAIR_CAP, { bone, at: [0, 0.2, 0], angles: [-42, 0, 0], scale: [1.06, 1, 1], colour: HAIR, sides: 20 });
  trim.lathe(ball(0.02, 6), { bone, at: [0, 0.088, 0.19], scale: [2, 0.6, 0.6], colour: '#8c3838', sides: 8 });
  for (const { sign } of SIDES) {
    skin.lathe(ball(0.05, 6), { bone, at: [0.24 * sign, 0.17, 0.01], scale: [0.7, 1, 0.6], sides: 8 });
    trim.lathe(ball(0.028, 6), { bone, at: [0.088 * sign, 0.195, 0.203], scale: [1, 1.45, 0.6], colour: INK });
    trim.lathe(ball(0.009, 4), { bone, at: [0.088 * sign + 0.008, 0.212, 0.217], sides: 6 });
  }
}

function addLimbs(side: string, cloth: Surface, skin: Surface, trim: Surface): void {
  const [arm, forearm, hand, thigh, shin, foot] = ['arm', 'forearm', 'hand', 'thigh', 'shin', 'foot'].map(
    (name) => `${name}.${side}`,
  );
  cloth.lathe(capsule(-0.07, 0.08, 0, 0.088), { bone: arm, colour: '#e0e0e0' });
  skin.lathe(capsule(-0.38, 0.05, -0.06, 0.062), { bone: arm, joints: [[forearm, -0.21]] });
  trim.lathe(ring(0.05, 0.02), { bone: forearm, at: [0, -0.15, 0], scale: [1, 1.8, 1], colour: LEATHER });
  skin.lathe(ball(0.07), { bone: hand, at: [0, -0.05, 0] });
  trim.lathe(capsule(-0.46, 0.058, -0.02, 0.088), { bone: thigh, joints: [[shin, -0.27]], colour: '#474163' });
  trim.lathe(capsule(-0.26, 0.068, -0.14, 0.074), { bone: shin, joints: [[foot, -0.25]], colour: LEATHER });
  trim.lathe(ring(0.068, 0.021), { bone: shin, at: [0, -0.11, 0], colour: '#a06a40' });
  trim.lathe(capsule(-0.02, 0.075, 0.1, 0.075), {
    bone: foot,
    at: [0, -0.03, 0],
    angles: [90, 0, 0],
    scale: [1.05, 1, 0.8],
    colour: LEATHER,
  });
}

export function heroSurfaces(): Surface[] {
  const cloth = new Surface('cloth', '#2f7de1');
  const skin = new Surface('skin', '#ffcda3');
  const trim = new Surface('trim', '#ffffff');
  addTrunk(cloth, trim);
  addHead(skin, trim);
  for (const { side } of SIDES) addLimbs(side, cloth, skin, trim);
  return [cloth, skin, trim];
}
