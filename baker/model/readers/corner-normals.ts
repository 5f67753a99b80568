import { vec3 } from 'gl-matrix';
import type { CornerList } from './corner-list.js';

/** Faces that meet at more than about 50° get an edge between them. */
const CREASE_COSINE = 0.64;
/** A vertex with more faces than this is smooth, which keeps the work linear. */
const MOST_CREASED_FACES = 64;

function load(out: vec3, values: ArrayLike<number>, index: number): vec3 {
  return vec3.set(out, values[3 * index], values[3 * index + 1], values[3 * index + 2]);
}

/** Normalizes a vector, and says whether it had a direction. */
const makeUnit = (vector: vec3) => Math.abs(vec3.squaredLength(vec3.normalize(vector, vector)) - 1) < 2e-3;

const scratch = (): vec3 => [0.5, 0.5, 0.5];

/** A unit normal for each corner: the file's own, or the area-weighted mean of the faces that are smooth with its own. */
export class CornerNormals {
  /** Three numbers for each face of all the lists, and for each position the sum of those around it. */
  private readonly areas: Float64Array;
  private readonly smooth: Float64Array;
  /** The faces around position p are `around[starts[p]]` up to `around[starts[p + 1]]`. */
  private readonly starts: Int32Array;
  private readonly around: Int32Array;
  private readonly firstFaces = new Map<CornerList, number>();
  private readonly vectors = [scratch(), scratch(), scratch()];

  constructor(
    positions: number[],
    private readonly given: number[],
    lists: CornerList[],
  ) {
    const cornerCount = lists.reduce((sum, { length }) => sum + length, 0);
    this.areas = new Float64Array(cornerCount);
    this.smooth = new Float64Array(positions.length);
    this.around = new Int32Array(cornerCount);
    this.starts = new Int32Array(positions.length / 3 + 1);
    for (const corners of lists) for (let i = 0; i < corners.length; i++) this.starts[corners.position(i) + 1]++;
    for (let p = 1; p < this.starts.length; p++) this.starts[p] += this.starts[p - 1];

    const ends = this.starts.slice();
    let face = 0;
    for (const corners of lists) {
      this.firstFaces.set(corners, face);
      for (let first = 0; first < corners.length; first += 3, face++) {
        const [a, b, c] = this.vectors.map((vector, i) => load(vector, positions, corners.position(first + i)));
        const area = vec3.cross(a, vec3.subtract(b, b, a), vec3.subtract(c, c, a));
        for (let i = 0; i < 3; i++) {
          const position = corners.position(first + i);
          this.areas[3 * face + i] = area[i];
          this.around[ends[position]++] = face;
          for (let axis = 0; axis < 3; axis++) this.smooth[3 * position + axis] += area[axis];
        }
      }
    }
  }

  at(corners: CornerList, corner: number, out: vec3): vec3 {
    const position = corners.position(corner);
    const normal = corners.normal(corner);
    if (normal >= 0) load(out, this.given, normal);
    else this.creasedSum(position, (this.firstFaces.get(corners) ?? 0) + Math.floor(corner / 3), out);
    if (makeUnit(out)) return out;
    load(out, this.smooth, position);
    return makeUnit(out) ? out : vec3.set(out, 0, 1, 0);
  }

  private creasedSum(position: number, face: number, out: vec3): void {
    const { areas, starts, around, vectors } = this;
    vec3.zero(out);
    if (starts[position + 1] - starts[position] > MOST_CREASED_FACES) return;
    const own = vec3.normalize(vectors[0], load(vectors[0], areas, face));
    for (let i = starts[position]; i < starts[position + 1]; i++) {
      const area = load(vectors[1], areas, around[i]);
      if (vec3.dot(vec3.normalize(vectors[2], area), own) > CREASE_COSINE) vec3.add(out, out, area);
    }
  }
}
