import { dot, norm } from '../../../shared/algebra/vector.js';
import type { Pose } from '../../../shared/rig/pose.js';
import type { AssetTables } from '../asset/asset-tables.js';
import { Deviation } from '../step/deviation.js';
import { stepLinearly } from '../step/linear-step.js';
import { Pulses } from '../step/pulses.js';
import { visibleLength } from '../surface/probes.js';
import { reduceAtPoint, reduceUniform } from '../surface/reduce.js';
import type { SurfacePoint } from '../surface/surface-point.js';

export interface HitOptions {
  /** 1, the default, is a solid punch, and 0.2 a tap. It levels off past 2. */
  strength?: number;
}

// What a hit of strength 1 does, in shares of size.

/** How far the struck place goes, and how much of that at least is the struck part's own. */
const GIVE = 0.085;
const LEAST_LOCAL_GIVE = 0.03;
/** The root mean square of the whole body's displacement, by mass. */
const SWAY = 0.026;
/** No place goes further than this, whatever it takes to move the struck one. */
const FURTHEST = 0.14;
/** Where a joint's limit stops the struck part, the whole hit is raised by at most this factor. */
const MOST_RAISE = 1.4;
/** The share of the whole body's pulse that pushes all its mass alike. By it, a hit on a planted foot still shows. */
const SHOVE = 0.4;
/** Steps after a hit at which its peak is looked for. */
const PEAK_STEPS = [3, 5, 7, 9, 11, 14, 18, 24];

/** Each mode's displacement at `PEAK_STEPS`, for a unit impulse in one of the two pulses. */
function responsesOf(tables: AssetTables, isLocal: boolean): Float64Array[] {
  const { rank, dynamics } = tables;
  const [deviation, pulses] = [new Deviation(tables), new Pulses(rank)];
  const [unit, none] = [new Float64Array(rank).fill(1), new Float64Array(rank)];
  pulses.add(isLocal ? unit : none, isLocal ? none : unit, 1);
  const responses: Float64Array[] = [];
  for (let step = 1; responses.length < PEAK_STEPS.length; step++) {
    deviation.addImpulse(pulses.take(unit), 1, Infinity);
    stepLinearly(tables, deviation, dynamics.slack > 0 ? 0 : 1);
    if (PEAK_STEPS.includes(step)) responses.push(deviation.read(0, new Float64Array(rank)));
  }
  deviation.dispose();
  return responses;
}

function scale(vector: Float64Array, factor: number): void {
  for (let k = 0; k < vector.length; k++) vector[k] *= Number.isFinite(factor) ? factor : 0;
}

/**
 * Sizes a hit by what it will be seen to do. An impulse meets the mass of its place, so that a fingertip flies and a
 * chest does not move; a hit gives about as far wherever it lands.
 */
export class HitPlanner {
  /** After `plan`: the reduced impulses on the struck part and on the whole body. */
  readonly local: Float64Array;
  readonly whole: Float64Array;
  /** How far each basis vector moves the struck place along the hit. */
  private readonly row: Float64Array;
  private readonly z: Float64Array;
  private readonly probes: Float32Array;
  private readonly localResponses: Float64Array[];
  private readonly wholeResponses: Float64Array[];

  constructor(private readonly tables: AssetTables) {
    [this.local, this.whole, this.row, this.z] = Array.from({ length: 4 }, () => new Float64Array(tables.rank));
    this.probes = new Float32Array(tables.dynamics.probes.positions.length);
    this.localResponses = responsesOf(tables, true);
    this.wholeResponses = responsesOf(tables, false);
  }

  /** `direction` is a unit vector. */
  plan(pose: Pose, point: SurfacePoint, direction: Float64Array): this {
    const { tables, local, whole, row, z } = this;
    const { reach } = tables.dynamics;
    reduceAtPoint(tables, pose, point, direction, row);
    reduceUniform(tables, pose, direction, undefined, whole);
    // Basis vectors have unit mass, so one of long reach moves only something light.
    for (let k = 0; k < row.length; k++) {
      local[k] = row[k] / reach[k];
      whole[k] = (row[k] + SHOVE * whole[k]) / (reach[k] * reach[k] * reach[k]);
    }

    let sway = 0;
    for (let n = 0; n < PEAK_STEPS.length; n++) sway = Math.max(sway, norm(this.shapeAt(n, 0, 1)));
    scale(whole, SWAY / sway);

    let peak = this.peakOf(1, 0);
    const wanted = Math.max(LEAST_LOCAL_GIVE, GIVE - dot(row, this.shapeAt(peak, 0, 1)));
    const own = dot(row, this.shapeAt(peak, 1, 0));
    for (let k = 0; k < z.length; k++) z[k] *= reach[k];
    scale(local, Math.min(wanted / own, FURTHEST / norm(z)));

    // Limits and planted feet are not linear, so the result is checked as it will be drawn.
    peak = this.peakOf(1, 1);
    const { probes } = this;
    const longest = visibleLength(tables, pose, this.shapeAt(peak, 1, 1), probes);
    let give = 0;
    for (let axis = 0; axis < 3; axis++) give += probes[3 * point.probes[0] + axis] * direction[axis];
    const factor = Math.min(GIVE / Math.max(give, GIVE / MOST_RAISE), FURTHEST / longest);
    scale(local, factor);
    scale(whole, factor);
    return this;
  }

  /** The deviation at the `n`th of `PEAK_STEPS`, with so much of each pulse. */
  private shapeAt(n: number, ofLocal: number, ofWhole: number): Float64Array {
    const { z, local, whole } = this;
    for (let k = 0; k < z.length; k++)
      z[k] = ofLocal * local[k] * this.localResponses[n][k] + ofWhole * whole[k] * this.wholeResponses[n][k];
    return z;
  }

  /** The one of `PEAK_STEPS` at which the struck place is furthest. */
  private peakOf(ofLocal: number, ofWhole: number): number {
    let peak = 0;
    let furthest = 0;
    for (let n = 0; n < PEAK_STEPS.length; n++) {
      const give = dot(this.row, this.shapeAt(n, ofLocal, ofWhole));
      if (give > furthest) peak = n;
      furthest = Math.max(furthest, give);
    }
    return peak;
  }
}
