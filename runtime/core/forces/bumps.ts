// Bodies that run into each other. Each counts as a capsule around its rest shape, and a grid finds those that are near.
import { length3, normalize3, vector3 } from '../../../shared/algebra/vector3.js';
import type { Dynamics } from '../../../shared/format/dynamics.js';
import { placePoint } from '../../../shared/rig/affine.js';
import type { Archive } from '../base/archive.js';
import type { Placement } from './placement.js';

/** The capsule holds this share of the probes. Outstretched arms and the like stay outside. */
const HELD = 0.75;

export interface Capsule {
  ends: Float64Array[];
  radius: number;
}

/** In the asset's units, along the axis on which its probes spread most. */
export function capsuleOf({ probes: { positions } }: Dynamics): Capsule {
  const columns = [0, 1, 2].map((axis) => positions.filter((_, i) => i % 3 === axis).sort());
  const at = (values: Float32Array, share: number) => values[Math.floor(share * (values.length - 1))];
  const spreads = columns.map((values) => at(values, 0.8) - at(values, 0.2));
  const along = spreads.indexOf(Math.max(...spreads));
  const middle = Float64Array.from(columns, (values) => at(values, 0.5));
  const distances = columns[0].map((_, probe) =>
    length3(middle.map((centre, axis) => (axis === along ? 0 : positions[3 * probe + axis] - centre))),
  );
  const radius = at(distances.sort(), HELD);
  const [low, high] = [at(columns[along], 0) + radius, at(columns[along], 1) - radius];
  const ends = low < high ? [low, high] : [(low + high) / 2, (low + high) / 2];
  return { ends: ends.map((end) => middle.with(along, end)), radius };
}

/** One body's capsule in the world: now, and at the advance before. */
export class PlacedCapsule {
  readonly now = [vector3(), vector3()];
  readonly before = [vector3(), vector3()];
  radius = 0;
  /** Advances in a row in which it has been placed, up to 2. */
  placings = 0;

  place({ ends, radius }: Capsule, { toWorld, scale }: Placement): void {
    for (let end = 0; end < 2; end++) {
      this.before[end].set(this.now[end]);
      placePoint(toWorld, 0, ends[end], this.now[end]);
    }
    this.radius = radius * scale;
    this.placings = Math.min(2, this.placings + 1);
  }

  serialize(archive: Archive): void {
    for (const end of this.now) archive.span(end);
    this.placings = archive.number(this.placings);
  }
}

const [first, second, between, near] = Array.from({ length: 4 }, vector3);

/** Whether two capsules overlap. Leaves the first's nearest point in `near`, and the way to the other's in `between`. */
function overlap(one: PlacedCapsule, other: PlacedCapsule, when: 'now' | 'before'): boolean {
  const a = when === 'now' ? one.now : one.before;
  const b = when === 'now' ? other.now : other.before;
  let aa = 0;
  let bb = 0;
  let ab = 0;
  let firstGap = 0;
  let secondGap = 0;
  for (let i = 0; i < 3; i++) {
    first[i] = a[1][i] - a[0][i];
    second[i] = b[1][i] - b[0][i];
    aa += first[i] * first[i];
    bb += second[i] * second[i];
    ab += first[i] * second[i];
    firstGap += first[i] * (a[0][i] - b[0][i]);
    secondGap += second[i] * (a[0][i] - b[0][i]);
  }
  const determinant = aa * bb - ab * ab;
  // Parallel ones, as of two people standing, meet at their middles.
  const free = determinant > 1e-6 * aa * bb ? (ab * secondGap - bb * firstGap) / determinant : 0.5;
  const onSecond = bb > 0 ? Math.min(1, Math.max(0, (ab * Math.min(1, Math.max(0, free)) + secondGap) / bb)) : 0;
  const onFirst = aa > 0 ? Math.min(1, Math.max(0, (ab * onSecond - firstGap) / aa)) : 0;
  let squared = 0;
  for (let i = 0; i < 3; i++) {
    near[i] = a[0][i] + onFirst * first[i];
    between[i] = b[0][i] + onSecond * second[i] - near[i];
    squared += between[i] * between[i];
  }
  return Math.sqrt(squared) < one.radius + other.radius;
}

/** Finds the pairs of capsules that have just come to touch, in time linear in their number. */
export class BumpFinder {
  /** During a call of `meet`: where they touch, and the unit vector from the first to the second. */
  readonly point = vector3();
  readonly normal = vector3();
  /** A hash table of level cells: each bucket's last capsule, and for each capsule the one before it and its cell. */
  private heads = new Int32Array(0);
  private links = new Int32Array(0);
  private cells = new Int32Array(0);
  /** For each capsule: the x and z of its middle, and how far it reaches from there on the level. */
  private discs = new Float64Array(0);

  /** Calls `meet` with the places of each pair among the first `count`, in an order that depends on them alone. */
  find(capsules: readonly PlacedCapsule[], count: number, meet: (a: number, b: number) => void): void {
    const width = this.prepare(capsules, count);
    const { heads, links, cells, discs } = this;
    for (let b = 0; b < count; b++) {
      const column = Math.floor(discs[3 * b] / width) | 0;
      const row = Math.floor(discs[3 * b + 1] / width) | 0;
      for (let n = 0; n < 9; n++) {
        const x = column + (n % 3) - 1;
        const z = row + Math.floor(n / 3) - 1;
        for (let a = heads[this.bucketOf(x, z)]; a >= 0; a = links[a]) {
          if (cells[2 * a] !== x || cells[2 * a + 1] !== z) continue;
          const dx = discs[3 * a] - discs[3 * b];
          const dz = discs[3 * a + 1] - discs[3 * b + 1];
          const reach = discs[3 * a + 2] + discs[3 * b + 2];
          if (dx * dx + dz * dz < reach * reach && this.haveMet(capsules[a], capsules[b])) meet(a, b);
        }
      }
      cells[2 * b] = column;
      cells[2 * b + 1] = row;
      links[b] = heads[this.bucketOf(column, row)];
      heads[this.bucketOf(column, row)] = b;
    }
  }

  /** Returns the width of a cell: no capsule reaches past the cells beside its own. */
  private prepare(capsules: readonly PlacedCapsule[], count: number): number {
    if (this.links.length < count) {
      const room = 2 << (32 - Math.clz32(count));
      [this.heads, this.links, this.cells] = [new Int32Array(room), new Int32Array(room), new Int32Array(2 * room)];
      this.discs = new Float64Array(3 * room);
    }
    this.heads.fill(-1);
    let widest = 0;
    for (let n = 0; n < count; n++) {
      const { now, radius } = capsules[n];
      const dx = (now[1][0] - now[0][0]) / 2;
      const dz = (now[1][2] - now[0][2]) / 2;
      this.discs[3 * n] = now[0][0] + dx;
      this.discs[3 * n + 1] = now[0][2] + dz;
      this.discs[3 * n + 2] = radius + Math.sqrt(dx * dx + dz * dz);
      widest = Math.max(widest, 2 * this.discs[3 * n + 2]);
    }
    return widest || 1;
  }

  private bucketOf(x: number, z: number): number {
    return (Math.imul(x, 73856093) ^ Math.imul(z, 19349663)) & (this.heads.length - 1);
  }

  private haveMet(a: PlacedCapsule, b: PlacedCapsule): boolean {
    if (a.placings < 2 || b.placings < 2 || !overlap(a, b, 'now')) return false;
    for (let i = 0; i < 3; i++) this.point[i] = near[i] + (between[i] * a.radius) / (a.radius + b.radius);
    // The direction in which they came together. After a long move they may be past each other.
    if (overlap(a, b, 'before')) return false;
    this.normal.set(normalize3(between));
    return true;
  }
}
