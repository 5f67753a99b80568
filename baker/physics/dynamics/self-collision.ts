// Keeps a sheet from passing through itself, after Bridson et al. 2002: repulsion, then impulses, then zones that move as one.
import { addScaled, difference, dot, maxAbs } from '../../../shared/algebra/vector.js';
import { type Blend, interpolate } from '../../base/geometry/blend.js';
import { DisjointSets } from '../../base/geometry/disjoint-sets.js';
import type { Cloth } from './cloth.js';
import { NearPairs } from './near-pairs.js';
import { edgeDistance, faceDistance, gap, weights } from './proximity.js';

/** The sheet's thickness beside the edge of a typical triangle. */
const THICKNESS = 0.12;
/** A pair collides if it comes nearer than this share of its distance at the step's start, or of the thickness. */
const NEAR = 0.1;
const IMPULSE_ROUNDS = 5;
const MOST_ROUNDS = 60;
const SWEEPS = 4;
const ADVANCES = 60;
/** In units of size. */
const CONSTRAINT_TOLERANCE = 1e-11;

/** Two shapes that must stay `clearance` apart along a normal. */
interface Meeting {
  vertices: number[];
  weights: Float64Array;
  normal: Float64Array;
  clearance: number;
  collides: boolean;
}

const points = new Float64Array(12);

export class SelfCollision {
  private readonly near: NearPairs;
  private readonly thickness: number;

  /** `constraints` keep their values through `resolve`. */
  constructor(
    private readonly cloth: Cloth,
    private readonly constraints: Blend[] = [],
  ) {
    const { areas, triangles } = cloth.sheet;
    this.near = new NearPairs(cloth.sheet);
    this.thickness = THICKNESS * Math.sqrt((6 * areas.reduce((sum, area) => sum + area)) / triangles.length);
  }

  /** Changes a step's end so that nothing crosses on the straight way there. False if pins force a crossing. */
  resolve(start: Float64Array, end: Float64Array): boolean {
    const [from, to] = [this.cloth.positionsAt(start), this.cloth.positionsAt(end)];
    const targets = interpolate(this.constraints, to);
    const zones = new DisjointSets();
    let clear = false;
    for (let round = 0; round < MOST_ROUNDS && !clear; round++) {
      const meetings = this.findMeetings(from, to, round === 0);
      clear = round > 0 ? !meetings.some(({ collides }) => collides) : meetings.length === 0;
      if (clear) break;
      if (round < IMPULSE_ROUNDS)
        for (let sweep = 0; sweep < SWEEPS; sweep++) for (const meeting of meetings) this.separate(meeting, to);
      else for (const { vertices } of meetings) for (const vertex of vertices) zones.join(vertices[0], vertex);
      this.moveZones(zones, from, to, targets);
    }
    end.set(difference(to, this.cloth.body.positions));
    return clear;
  }

  private findMeetings(from: Float64Array, to: Float64Array, repelling: boolean): Meeting[] {
    const { thickness } = this;
    const pairs = this.near.find(from, to, (repelling ? 0.5 : NEAR / 2) * thickness);
    const meetings: Meeting[] = [];
    for (let at = 0; at < pairs.length; at += 5) {
      const distanceAt = (time: number, x = from) => {
        for (let k = 0; k < 12; k++) {
          const i = 3 * pairs[at + 1 + Math.floor(k / 3)] + (k % 3);
          points[k] = x[i] + time * (to[i] - x[i]);
        }
        return pairs[at] ? edgeDistance(points) : faceDistance(points);
      };
      const [first, speed] = [distanceAt(0), this.closingSpeed(pairs, at, from, to)];
      if (first - speed > thickness || !(first > 0)) continue;
      // Nothing closes faster than `speed`, so time can safely advance by the distance over that.
      const least = NEAR * Math.min(first, thickness);
      let [time, distance] = [0, first];
      for (let advances = 0; time < 1 && distance > least && advances < ADVANCES; advances++) {
        time = Math.min(1, time + (distance - least / 2) / speed);
        distance = distanceAt(time);
      }
      const collides = time < 1 || distance <= least;
      if (!collides && !(repelling && distance < thickness)) continue;
      const meeting = {
        vertices: pairs.slice(at + 1, at + 5),
        weights: weights.slice(),
        normal: gap.map((value) => value / distance),
        collides,
      };
      // Neighbours in a fine part of the mesh are nearer than the thickness even at rest.
      const wanted = Math.min(thickness, distanceAt(0, this.cloth.body.positions) / 2);
      meetings.push({ ...meeting, clearance: Math.min(wanted, first + (wanted - first) / 3) });
    }
    return meetings;
  }

  private closingSpeed(pairs: number[], at: number, from: Float64Array, to: Float64Array): number {
    const split = at + (pairs[at] ? 3 : 2);
    let fastest = 0;
    for (let a = at + 1; a < split; a++) {
      for (let b = split; b < at + 5; b++) {
        let squared = 0;
        for (let i = 3 * pairs[a], j = 3 * pairs[b]; i < 3 * pairs[a] + 3; i++, j++)
          squared += (to[i] - from[i] - to[j] + from[j]) ** 2;
        fastest = Math.max(fastest, squared);
      }
    }
    return Math.sqrt(fastest);
  }

  private separate({ vertices, weights: shares, normal, clearance }: Meeting, to: Float64Array): void {
    const { masses, pinned } = this.cloth.body;
    const gives = vertices.map((vertex, k) => (pinned[vertex] ? 0 : shares[k] / masses[vertex]));
    const apart = vertices.reduce((sum, vertex, k) => sum + shares[k] * dot(normal, to.subarray(3 * vertex)), 0);
    const impulse = (clearance - apart) / dot(gives, shares);
    if (!(impulse > 0 && impulse < Infinity)) return;
    for (const [k, vertex] of vertices.entries())
      addScaled(to.subarray(3 * vertex, 3 * vertex + 3), normal, impulse * gives[k]);
  }

  /** Gives each zone's vertices one motion, and then meets the constraints again by the least further motion of zones. */
  private moveZones(zones: DisjointSets, from: Float64Array, to: Float64Array, targets: Float64Array): void {
    const { masses, pinned } = this.cloth.body;
    const zoneOf = Array.from(masses, (_, vertex) => zones.find(vertex));
    const [heft, held] = [new Float64Array(masses.length), new Uint8Array(masses.length)];
    for (const [vertex, zone] of zoneOf.entries()) held[zone] |= pinned[vertex];
    // A zone with pins goes as they do.
    const says = masses.map((mass, vertex) => (held[zoneOf[vertex]] ? pinned[vertex] : mass));
    for (const [vertex, zone] of zoneOf.entries()) heft[zone] += says[vertex];
    const shared = (moments: Float64Array) => {
      const sums = new Float64Array(moments.length);
      for (let i = 0; i < sums.length; i++) sums[3 * zoneOf[Math.floor(i / 3)] + (i % 3)] += moments[i];
      return sums.map((_, i) => sums[3 * zoneOf[Math.floor(i / 3)] + (i % 3)] / heft[zoneOf[Math.floor(i / 3)]]);
    };
    const moves = shared(to.map((value, i) => (value - from[i]) * says[Math.floor(i / 3)]));
    for (let i = 0; i < to.length; i++) if (!pinned[Math.floor(i / 3)]) to[i] = from[i] + moves[i];

    const response = (multipliers: Float64Array) => {
      const load = new Float64Array(to.length);
      for (const [row, { vertices, weights: shares }] of this.constraints.entries()) {
        for (let k = 0; k < vertices.length; k++)
          for (let i = 0; i < 3 && !held[zoneOf[vertices[k]]]; i++)
            load[3 * vertices[k] + i] += shares[k] * multipliers[3 * row + i];
      }
      return shared(load);
    };
    const residual = difference(targets, interpolate(this.constraints, to));
    const [first, correction] = [maxAbs(residual), new Float64Array(to.length)];
    // Conjugate gradients on the multipliers. If the zones leave no way to meet them, not crossing comes first.
    for (
      let iteration = 0, direction: Float64Array = residual.slice();
      iteration < 200 && maxAbs(residual) > CONSTRAINT_TOLERANCE;
      iteration++
    ) {
      const move = response(direction);
      const [change, before] = [interpolate(this.constraints, move), dot(residual, residual)];
      const length = before / dot(direction, change);
      addScaled(correction, move, length);
      addScaled(residual, change, -length);
      direction = addScaled(residual.slice(), direction, dot(residual, residual) / before);
    }
    if (maxAbs(residual) <= CONSTRAINT_TOLERANCE && maxAbs(correction) < 1000 * first) addScaled(to, correction, 1);
  }
}
