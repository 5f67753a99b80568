// Where a character is hit.
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';

export interface GivenPlace {
  /** Of the bounding box, along each axis. */
  shares: number[];
  direction: number[];
}

export interface Blow {
  point: Vector3;
  direction: Vector3;
}

/** The share of the height, from the floor, that counts as feet. */
const FEET = 0.15;
/** Radians. Turning by it again and again spreads any number of directions evenly. */
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

export function boundsOf(points: Vector3[]): { low: Vector3; high: Vector3 } {
  const low = points.reduce((least, point) => least.minimizeInPlace(point), points[0].clone());
  const high = points.reduce((most, point) => most.maximizeInPlace(point), points[0].clone());
  return { low, high };
}

function highestBy(points: Vector3[], score: (point: Vector3) => number): Vector3 {
  const scores = points.map(score);
  return points[scores.reduce((best, value, i) => (value > scores[best] ? i : best), 0)];
}

/** Level blows by farthest-point sampling, then one from above on the top. */
export function spreadBlows(surface: Vector3[], count: number): Blow[] {
  const { low, high } = boundsOf(surface);
  const candidates = surface.filter(({ y }) => y >= low.y + FEET * (high.y - low.y));
  // Sampling finds the extremities by itself, so it starts on the trunk.
  const trunk = Vector3.Center(low, high).addInPlaceFromFloats(0, FEET * (high.y - low.y), 0);
  const points = [highestBy(candidates, (point) => -Vector3.Distance(point, trunk))];
  const clearance = (point: Vector3) => Math.min(...points.map((taken) => Vector3.Distance(point, taken)));
  while (points.length < count) points.push(highestBy(candidates, clearance));

  const level = points.map((point, i) => ({
    point,
    direction: new Vector3(Math.sin(i * GOLDEN_ANGLE), 0, -Math.cos(i * GOLDEN_ANGLE)),
  }));
  return [...level, { point: highestBy(surface, ({ y }) => y), direction: Vector3.Down() }];
}

/** Each lands on the vertex nearest to its place. */
export function givenBlows(surface: Vector3[], places: GivenPlace[]): Blow[] {
  const { low, high } = boundsOf(surface);
  return places.map(({ shares, direction }) => {
    const place = low.add(high.subtract(low).multiply(Vector3.FromArray(shares)));
    return {
      point: highestBy(surface, (point) => -Vector3.Distance(point, place)),
      direction: Vector3.FromArray(direction).normalize(),
    };
  });
}
