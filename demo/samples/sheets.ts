import { Document } from '@gltf-transform/core';
import { smoothstep } from '../../shared/algebra/vector.js';
import type { Triple } from './blobs.js';
import { addSkeleton, bindSkin, drive, floats, type Stance } from './gltf.js';
import { addMesh, gridOf, type Patch, primitiveOf, withRod } from './guides.js';
import { ball, box, type Sample } from './sample.js';

const [CREAM, CORAL, TEAL, KRAFT, INK] = [0xfff1dc, 0xf2664f, 0x3fb5b0, 0xd9ab72, 0x3a2a30];
const GUIDE = { clip: 'guide', label: 'Guide' };

const breeze = {
  method: 'simulate',
  duration: 3,
  gravity: [0, -9.8, 0] as Triple,
  wind: [0.6, 0, -1.2] as Triple,
} as const;

/** With so many nodes along each side. */
export function curtainOf(nodes: number): Document {
  const document = withRod([-0.56, 1.2, 0], [0.56, 1.2, 0]);
  const patch: Patch = { columns: nodes - 1, rows: nodes - 1, at: (u, v) => [u - 0.5, 0.2 + v, 0] };
  const primitive = primitiveOf(document, [patch], (u) => (Math.floor(9 * u) % 2 ? CREAM : TEAL));
  addMesh(document, 'curtain', primitive);
  return document;
}

export const curtain: Sample = {
  name: 'Curtain',
  note: 'a simulation, edited',
  beside: { clip: 'unedited', label: 'Before the edit' },
  model: () => curtainOf(20),
  recipe: {
    exclude: { meshes: ['rod'] },
    material: { law: 'springs', frequency: 1.6 },
    pins: [box([-1, 1.19, -1], [1, 2, 1])],
    clips: {
      edited: { ...breeze, edits: [{ at: ball([0.5, 0.2, 0], 0.01), time: 1.5, by: [-0.3, 0.4, 0.55] }] },
      unedited: breeze,
    },
  },
};

/** With a guide of so many quads. */
export function flagOf(columns: number, rows: number): Document {
  const document = withRod([-0.6, 0, 0], [-0.6, 1.25, 0]);
  const patch: Patch = { columns, rows, at: (u, v) => [1.2 * u - 0.6, 0.42 + 0.8 * v, 0] };
  const primitive = primitiveOf(document, [patch], (u, v) =>
    Math.hypot(1.5 * u - 0.6, v - 0.5) < 0.24 ? CREAM : CORAL,
  );
  // A wave that runs away from the pole is a sine and a cosine in turn.
  for (const wave of [Math.sin, Math.cos]) {
    const deltas = gridOf(patch).map(([u, v]) => [0, 0.03 * u * wave(4 * u), 0.15 * u * wave(6.5 * u + 1.6 * v)]);
    primitive.addTarget(document.createPrimitiveTarget().setAttribute('POSITION', floats(document, 'VEC3', deltas)));
  }
  const node = addMesh(document, 'flag', primitive);
  drive(document, document.createAnimation('guide'), [node, 'weights'], 3, (phase) => [
    Math.cos(6 * Math.PI * phase),
    -Math.sin(6 * Math.PI * phase),
  ]);
  return document;
}

export const flag: Sample = {
  name: 'Flag',
  note: 'a shell on 35 vertices',
  beside: GUIDE,
  model: () => flagOf(6, 4),
  recipe: {
    exclude: { meshes: ['rod'] },
    material: { frequency: 1.6 },
    pins: [box([-1, -1, -1], [-0.599, 2, 1])],
    clips: { wave: { method: 'shell', source: 'guide', subdivide: 3, wind: [3, 0, 0], cloth: { slack: 0.08 } } },
    otherClips: false,
  },
};

/** The six sides of a box, from the place of each point of a cube that spans -1 to 1. */
function sidesOf(counts: Triple, place: (point: Triple) => Triple): Patch[] {
  return [0, 1, 2].flatMap((axis) =>
    [1, -1].map((side): Patch => {
      const [across, up] = axis === 1 ? [2, 0] : [2 - axis, 1];
      const sign = axis === 0 ? -side : side;
      const at = (u: number, v: number) =>
        place(
          [0, 0, 0]
            .with(axis, side)
            .with(across, sign * (2 * u - 1))
            .with(up, 2 * v - 1) as Triple,
        );
      return { columns: counts[across], rows: counts[up], at };
    }),
  );
}

function wrung(phase: number): Stance {
  const share = smoothstep(phase / 0.35) - 0.6 * smoothstep((phase - 0.5) / 0.3);
  return { turns: { top: [0, 62 * share, 0] }, shifts: { top: [0, -0.22 * share, 0] } };
}

export const carton: Sample = {
  name: 'Carton',
  note: 'a shell that stays creased',
  beside: GUIDE,
  model() {
    const document = new Document();
    const sides = sidesOf([1, 1, 1], ([x, y, z]) => [0.25 * x, 0.4 * (y + 1), 0.25 * z]);
    const primitive = primitiveOf(document, sides, (u) => (Math.abs(u - 0.5) < 0.09 ? CREAM : KRAFT));
    bindSkin(document, primitive, ([, y]) => [Number(y < 0.4), Number(y > 0.4)]);
    const bones = [
      { name: 'bottom', at: [0, 0, 0] as Triple },
      { name: 'top', parent: 'bottom', at: [0, 0.8, 0] as Triple },
    ];
    addSkeleton(document, addMesh(document, 'carton', primitive), bones, [
      { name: 'guide', duration: 2.5, stance: wrung },
    ]);
    return document;
  },
  recipe: {
    material: { preset: 'rubber' },
    pins: [box([-1, -1, -1], [1, 0.001, 1])],
    clips: {
      twist: {
        method: 'shell',
        source: 'guide',
        subdivide: 4,
        ground: -0.001,
        cloth: { bend: 8, damping: 12, crease: 0.1, hardening: 0.05, selfCollision: true },
      },
    },
    otherClips: false,
  },
};

function trudging(phase: number): Stance {
  const [swing, lift] = [Math.sin(2 * Math.PI * phase), Math.cos(2 * Math.PI * phase)];
  const foot = (side: number): Triple => [0, 0.1 * Math.max(0, side * lift), 0.15 * side * swing];
  return {
    turns: { belly: [0, -12 * swing, 5 * lift], top: [10 + 7 * Math.cos(4 * Math.PI * phase), 22 * swing, -9 * lift] },
    shifts: { belly: [-0.03 * lift, -0.04 * swing * swing, 0], 'foot.L': foot(1), 'foot.R': foot(-1) },
  };
}

export const bag: Sample = {
  name: 'Bag',
  note: 'a shell that walks',
  beside: GUIDE,
  model() {
    const document = new Document();
    // A pillow whose corners are its feet and its ears.
    const pillow = ([x, y, z]: Triple): Triple => [
      0.3 * x * (0.9 + 0.15 * y * y),
      0.45 + y * (0.36 + 0.09 * x * x),
      z * (0.035 + 0.16 * (1 - 0.85 * x * x) * (1 - 0.85 * y * y)),
    ];
    const isEye = (u: number, v: number) => Math.hypot(Math.abs(u - 0.5) - 0.13, 1.1 * (v - 0.7)) < 0.035;
    const sides = sidesOf([3, 3, 1], pillow);
    const plain = (_: number, v: number) => (Math.abs(v - 0.32) < 0.06 ? CORAL : CREAM);
    const [front, rest] = [
      primitiveOf(document, sides.splice(4, 1), (u, v) => (isEye(u, v) ? INK : plain(u, v))),
      primitiveOf(document, sides, () => CREAM),
    ];
    const holdsAt = ([x, y]: Triple) => {
      const [low, high] = [smoothstep((0.42 - y) / 0.35), smoothstep((y - 0.42) / 0.4)];
      return [1 - low - high, high, low * smoothstep(0.5 + x / 0.35), low * smoothstep(0.5 - x / 0.35)];
    };
    for (const primitive of [front, rest]) bindSkin(document, primitive, holdsAt);
    const node = addMesh(document, 'bag', front);
    node.getMesh()?.addPrimitive(rest);
    const bones = [
      { name: 'belly', at: [0, 0.42, 0] as Triple },
      { name: 'top', parent: 'belly', at: [0, 0.55, 0] as Triple },
      { name: 'foot.L', at: [0.28, 0, 0] as Triple },
      { name: 'foot.R', at: [-0.28, 0, 0] as Triple },
    ];
    addSkeleton(document, node, bones, [{ name: 'guide', duration: 1.2, stance: trudging }]);
    return document;
  },
  recipe: {
    clips: {
      walk: {
        method: 'shell',
        source: 'guide',
        subdivide: 3,
        cloth: { slack: 0.06, damping: 10 },
      },
    },
    otherClips: false,
  },
};
