import { type Blob, pair, type Triple } from './blobs.js';
import { buildFigure, type Figure } from './figure.js';
import { beats, box, type Sample } from './sample.js';

const [RED, STONE, ROAD] = [0xe4573d, 0xe8dcc8, 0x5b6070];
/** The span runs along z. Heights of the deck and the towers, and half the width. */
const [DECK, TOP, SIDE] = [0.24, 0.66, 0.11];
const [TOWER, END] = [0.5, 1];

/** The height of a main cable: a parabola between the towers, and a straight stay beyond them. */
function cableAt(z: number): number {
  const out = (Math.abs(z) - TOWER) / (END - TOWER);
  return out > 0 ? TOP + out * (DECK - TOP) : DECK + 0.1 + (TOP - DECK - 0.1) * (z / TOWER) ** 2;
}

const stations = Array.from({ length: 21 }, (_, i) => END * (i / 10 - 1));
const rod = (from: Triple, to: Triple, radius: number): Blob => ({ from, to, radius, melt: 0.004 });
const slab = (from: Triple, half: Triple): Blob => ({ from, half, radius: 0.008, melt: 0.004 });

const figure: Figure = {
  name: 'Bridge',
  colour: RED,
  cell: 0.0105,
  body: [
    slab([0, DECK, 0], [SIDE, 0.008, END]),
    ...stations
      .slice(1)
      .flatMap((z, i) => pair(rod([SIDE, cableAt(stations[i]), stations[i]], [SIDE, cableAt(z), z], 0.012))),
    ...stations.slice(2, -2).flatMap((z) => pair(rod([SIDE, DECK, z], [SIDE, cableAt(z), z], 0.009))),
    ...[-1, 1].flatMap((way) => [
      ...pair(slab([SIDE, TOP / 2, way * TOWER], [0.012, TOP / 2 + 0.02, 0.016])),
      ...[0.12, 0.48, TOP - 0.02].map((height) => slab([0, height, way * TOWER], [SIDE, 0.01, 0.008])),
      slab([0, DECK / 2, way * END], [SIDE + 0.02, DECK / 2, 0.025]),
    ]),
  ],
  paints: [
    ...[-1, 1].map((way) => ({
      ...slab([0, DECK / 2, way * END], [SIDE + 0.04, DECK / 2 + 0.02, 0.035]),
      colour: STONE,
    })),
    { ...slab([0, DECK + 0.02, 0], [SIDE - 0.03, 0.01, END + 0.04]), colour: ROAD },
  ],
  beads: [],
};

const middle = (by: Triple) => ({ moves: [{ at: box([-1, 0.2, -0.06], [1, 0.28, 0.06]), by }] });

export const bridge: Sample = {
  name: 'Bridge',
  note: 'of masses and springs',
  model: () => buildFigure(figure),
  recipe: {
    material: { law: 'springs', frequency: 1.5, damping: 0.05 },
    cage: { resolution: 90 },
    rank: 18,
    poses: { arched: middle([0, 0.09, 0]), swung: middle([0.14, 0, 0]) },
    clips: { heave: { duration: 2.5, keys: beats(2.5 / 3, 'rest', 'arched', 'swung', 'rest') } },
  },
};
