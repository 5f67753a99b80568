import { dot, norm } from '../../../shared/algebra/vector.js';
import { STEP } from '../../../shared/newmark.js';
import type { Pose } from '../../../shared/rig/pose.js';
import { longestVector } from '../../../shared/rig/probe-skin.js';
import type { AssetTables } from '../asset/asset-tables.js';
import { PEAK_STEPS, responsesOf } from '../step/pulse-responses.js';
import type { PlannedHit } from '../step/pulses.js';
import { reduceAtPoint, reduceUniform } from '../surface/reduce.js';
import { type SkinPlacer, StretchMeter } from '../surface/stretch.js';
import type { SurfacePoint } from '../surface/surface-point.js';

/**
 * The settings of `hit`.
 *
 * @example
 * const tap: HitOptions = { strength: 0.2 };
 * fox.hit(point, direction, tap);
 */
export interface HitOptions {
  /** 1, the default, is a solid punch, and 0.2 a tap. It levels off past 2. */
  strength?: number;
}

// What a hit of strength 1 does, in shares of size.

/** How far the struck place goes, and how much of that at least is the struck part's own. */
const GIVE = 0.085;
const LEAST_LOCAL_GIVE = 0.04;
/** The root mean square of the whole body's displacement, by mass. */
const SWAY = 0.026;
/** No place goes further than this, whatever it takes to move the struck one. */
const FURTHEST = 0.14;
/** Where a joint's limit stops the struck part, the body's sway is raised by at most this factor. */
const MOST_RAISE = 1.4;
/** The share of the whole body's pulse that pushes all its mass alike. By it, a hit on a planted foot still shows. */
const SHOVE = 0.4;
/** Skin is stretched by no more than this share. A round of lessening a pulse for that leaves at least the second of it. */
const MOST_STRETCH = 0.2;
const LEAST_SHARE = 0.75;
const SPARING_ROUNDS = 5;
/** A place that gives less than this is held. If it is freed within so many steps, as a foot is, it then goes this far. */
const HELD_GIVE = 0.035;
const LONGEST_WAIT = 45;
const STUMBLE = 0.06;
/** Of its first pulse, a held place then keeps this share. */
const HELD_SHARE = 0.4;
/** It is freed when it is this many times as soft as it was. Steps between looks at that. */
const FREED = 3;
const WAIT_STRIDE = 3;
/** Steps from the start of that pulse to when it shows. */
const STUMBLE_PEAK = 5;

/** Gives a body's bones as they will be after some seconds. */
export interface Forecast {
  readBonesAhead(seconds: number, out: Pose): Pose;
}

function scale(vector: Float64Array, factor: number): void {
  for (let k = 0; k < vector.length; k++) vector[k] *= Number.isFinite(factor) ? factor : 0;
}

/**
 * Sizes a hit by what it will be seen to do. An impulse meets the mass of its place, so that a fingertip flies and a
 * chest does not move; a hit gives about as far wherever it lands.
 */
export class HitPlanner {
  private readonly hit: PlannedHit;
  /** The two impulses that are being sized. */
  private readonly local: Float64Array;
  private readonly whole: Float64Array;
  /** How far each basis vector moves the struck place along the hit. */
  private readonly row: Float64Array;
  private readonly z: Float64Array;
  private readonly softnesses = new Float64Array(LONGEST_WAIT / WAIT_STRIDE + 1);
  private readonly pose: Pose;
  private readonly probes: Float32Array;
  private readonly meter: StretchMeter | undefined;
  private readonly localResponses: Float64Array[];
  private readonly wholeResponses: Float64Array[];

  constructor(
    private readonly tables: AssetTables,
    private readonly placer: SkinPlacer,
  ) {
    const vector = () => new Float64Array(tables.rank);
    const { turns } = tables.dynamics.rig;
    this.hit = { local: vector(), whole: vector(), late: vector(), delay: 0 };
    [this.local, this.whole, this.row, this.z] = [vector(), vector(), vector(), vector()];
    this.pose = tables.createPose();
    this.probes = new Float32Array(tables.dynamics.probes.positions.length);
    this.meter = turns?.gauges.positions.length ? new StretchMeter(turns.gauges, placer) : undefined;
    this.localResponses = responsesOf(tables, true);
    this.wholeResponses = responsesOf(tables, false);
  }

  /** Like `plan`, but for a tenth of the work: nothing is checked as it will be drawn. */
  planRoughly(body: Forecast, point: SurfacePoint, direction: Float64Array): PlannedHit {
    const { tables, hit, local, whole, row } = this;
    const { reach } = tables.dynamics;
    this.aim(body.readBonesAhead(0, this.pose), point, direction);
    const uniform = reduceUniform(tables, this.pose, direction, undefined, this.z);
    for (let k = 0; k < row.length; k++) whole[k] = (row[k] + SHOVE * uniform[k]) / (reach[k] * reach[k] * reach[k]);
    let sway = 0;
    for (let n = 0; n < PEAK_STEPS.length; n++) sway = Math.max(sway, norm(this.shapeAt(n, 0, 1)));
    scale(whole, SWAY / sway);
    this.sizeLocal(GIVE);
    hit.local.set(local);
    hit.whole.set(whole);
    hit.delay = 0;
    return hit;
  }

  /** `direction` is a unit vector. The result lasts until the next call. */
  plan(body: Forecast, point: SurfacePoint, direction: Float64Array): PlannedHit {
    const { local, whole } = this;
    const hit = this.planRoughly(body, point, direction);
    const isHeld = this.sizeAsDrawn(body, point, direction);
    hit.local.set(local);
    hit.whole.set(whole);
    hit.delay = isHeld && this.tables.coupling.jointMap ? this.planStumble(body, point, direction) : 0;
    hit.late.set(local);
    if (hit.delay > 0) scale(hit.local, HELD_SHARE);
    return hit;
  }

  /** Limits and planted feet are not linear, so the pulses are checked as they will be drawn. Says if the place is held. */
  private sizeAsDrawn(body: Forecast, point: SurfacePoint, direction: Float64Array): boolean {
    const { local, whole } = this;
    const peak = this.peakOf(1, 1);
    const { probes } = this;
    const pose = body.readBonesAhead(PEAK_STEPS[peak] * STEP, this.pose);
    const longest = longestVector(this.placer.moveProbes(pose, this.shapeAt(peak, 1, 1), probes));
    let give = 0;
    for (let axis = 0; axis < 3; axis++) give += probes[3 * point.probes[0] + axis] * direction[axis];
    const factor = Math.min(GIVE / Math.max(give, GIVE / MOST_RAISE), FURTHEST / longest);
    scale(local, Math.min(1, factor));
    scale(whole, factor);
    const unspared = norm(local);
    this.spareSkin(body, 0);
    return !(give * factor * norm(local) > HELD_GIVE * unspared);
  }

  /** Sets `row`, and the direction of `local`. Basis vectors have unit mass, so one of long reach moves only something light. */
  private aim(pose: Pose, point: SurfacePoint, direction: Float64Array): void {
    const { tables, row, local } = this;
    reduceAtPoint(tables, pose, point, direction, row);
    for (let k = 0; k < row.length; k++) local[k] = row[k] / tables.dynamics.reach[k];
  }

  /** Scales `local` so that, with `whole`, the struck place gives so far. */
  private sizeLocal(give: number): void {
    const { row, z } = this;
    const peak = this.peakOf(1, 0);
    const wanted = Math.max(LEAST_LOCAL_GIVE, give - dot(row, this.shapeAt(peak, 0, 1)));
    const own = dot(row, this.shapeAt(peak, 1, 0));
    for (let k = 0; k < z.length; k++) z[k] *= this.tables.dynamics.reach[k];
    scale(this.local, Math.min(wanted / own, FURTHEST / norm(z)));
  }

  /** Lessens pulses that start after `delay` steps as far as they would stretch the skin: first the body's, then both. */
  private spareSkin(body: Forecast, delay: number): void {
    const { meter } = this;
    for (let n = 0, round = 0; meter && n < PEAK_STEPS.length - 1; n++) {
      const pose = body.readBonesAhead((delay + PEAK_STEPS[n]) * STEP, this.pose);
      meter.start(pose);
      for (; round < SPARING_ROUNDS; round++) {
        const { stretch } = meter.measure(pose, this.shapeAt(n, 1, 1));
        if (!(stretch > MOST_STRETCH)) break;
        const factor = Math.max(LEAST_SHARE, (0.95 * MOST_STRETCH) / stretch);
        scale(this.whole, factor);
        if (round > 0) scale(this.local, factor);
      }
    }
  }

  /** The ground holds a planted leg, so that takes its hit as it is next lifted. Returns the steps until then, or 0. */
  private planStumble(body: Forecast, point: SurfacePoint, direction: Float64Array): number {
    const { softnesses } = this;
    let softest = 0;
    for (let n = 0; n < softnesses.length; n++) {
      this.aim(body.readBonesAhead((n * WAIT_STRIDE + STUMBLE_PEAK) * STEP, this.pose), point, direction);
      softnesses[n] = dot(this.row, this.local);
      softest = Math.max(softest, softnesses[n]);
    }
    let held = softnesses[0];
    for (let n = 1; n < softnesses.length; held = Math.min(held, softnesses[n++])) {
      if (!(softnesses[n] > FREED * held && softnesses[n] > softest / 2)) continue;
      this.aim(body.readBonesAhead((n * WAIT_STRIDE + STUMBLE_PEAK) * STEP, this.pose), point, direction);
      this.whole.fill(0);
      this.sizeLocal(STUMBLE);
      this.spareSkin(body, n * WAIT_STRIDE);
      return n * WAIT_STRIDE;
    }
    return 0;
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
