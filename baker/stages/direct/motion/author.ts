// The step that all directors share: their motion becomes an ordinary animation of the model.

import type { Animation } from '@gltf-transform/core';
import { quat } from 'gl-matrix';
import { combine, difference } from '../../../../shared/algebra/vector.js';
import { MOTION_PREFIX } from '../../../../shared/format/dynamics.js';
import { longestVector } from '../../../../shared/rig/probe-skin.js';
import { QualityError } from '../../../base/errors.js';
import { interpolate } from '../../../base/geometry/blend.js';
import { massMean } from '../../../base/geometry/points.js';
import { LIMITS } from '../../../base/limits.js';
import { percent, quote } from '../../../base/wording.js';
import { frameTimes } from '../../../model/animation/frame-times.js';
import { driveRoot, type Placing } from '../../../model/animation/root-motion.js';
import type { ClipSpec } from '../../../model/recipe/clips.js';
import { restWeights } from '../../../model/surface/part.js';
import { fromUnits } from '../../../model/surface/surface.js';
import { AnimationWriter, copyAnimation } from '../../../model/writers/animation-writer.js';
import { addMorphTargets } from '../../../model/writers/morph-targets.js';
import { placed, splitRigid } from '../../../physics/cage/rigid-fit.js';
import { fitNormalMaps } from '../../../physics/elastic/normal-fit.js';
import type { StageContext } from '../../../physics/stage-context.js';
import type { Source } from '../../read/result.js';
import type { Carrier, DirectedMotion } from './directed-motion.js';
import { principalComponents } from './principal-shapes.js';

export interface Directed {
  clip: ClipSpec;
  motion: DirectedMotion;
}

export interface Authored {
  animation: Animation;
  /** As the animation shows it: one frame of the cage, and the furthest that any is from the director's. */
  frameAt(frame: number): Float64Array;
  motionError: number;
}

/** Shares of the tolerance that storing a motion may take: with keys, which need the rest, and without. */
const [BESIDE_KEYS, ALONE] = [0.28, 0.9];
/** As a share of size: see `DirectedMotion.exact`. */
const EXACT = 3e-4;
/** Frames to which normals are fitted. */
const NORMAL_SAMPLES = 400;
/** See `TargetInput`. */
const FLOAT_BUDGET = 500_000;

function tolerancesOf(directed: Directed[], count: number, tolerance: number): Float64Array {
  const share = directed.some(({ motion }) => motion.keys?.length) ? BESIDE_KEYS : ALONE;
  const tolerances = new Float64Array(count).fill(share * tolerance);
  for (const { motion } of directed)
    for (const vertex of motion.exact ?? []) tolerances[vertex] = Math.min(EXACT, tolerances[vertex]);
  return tolerances;
}

/** Neighbouring rotations get the same sign, so that any viewer blends them the short way. */
function alignTurns(placings: Placing[]): void {
  for (const [n, { turn }] of placings.entries())
    if (n > 0 && quat.dot(turn, placings[n - 1].turn) < 0) quat.scale(turn, turn, -1);
}

/** Adds the shapes as morph targets after the model's own, and returns each one's weight for a unit of it. */
function addShapes(
  { model, surface }: Source,
  { cage, body, parts }: Carrier,
  shapes: Float64Array[],
  weights: Float64Array[],
  compress: boolean,
) {
  const { embedding } = cage;
  const visibleBasis = shapes.map((shape) => new Float32Array(interpolate(embedding, shape)));
  const samples = weights.filter((_, n) => n % Math.ceil(weights.length / NORMAL_SAMPLES) === 0);
  const peaks = shapes.map((_, k) => weights.reduce((most, row) => Math.max(most, Math.abs(row[k])), 0));
  const normalMaps = fitNormalMaps(
    body,
    shapes,
    samples,
    peaks.map((peak) => peak / 10),
  );
  const reach = Float32Array.from(shapes, longestVector);
  const input = {
    surface: { ...surface, parts },
    embedding,
    visibleBasis,
    reach,
    normalMaps,
    prefix: MOTION_PREFIX,
    floatBudget: compress ? 0 : FLOAT_BUDGET,
  };
  return addMorphTargets(model.document, input).weightScales;
}

/** Stores motions as a root transform and shared principal components, within `tolerance`. */
export function author(
  { recipe: { tolerance }, compress }: StageContext,
  source: Source,
  carrier: Carrier,
  directed: Directed[],
): Authored[] {
  const { model, surface } = source;
  const { cage, parts } = carrier;
  const centre = massMean(cage, cage.positions);
  const split = directed.map(({ motion: { frames, root } }) =>
    frames.map((frame) => (root === 'none' ? { own: frame } : splitRigid(cage, frame, root === 'rigid'))),
  );
  const tolerances = tolerancesOf(directed, cage.masses.length, tolerance);
  const { shapes, weights, excess } = principalComponents(
    split.flat().map(({ own }) => own),
    tolerances,
    LIMITS.motionShapes,
  );
  if (!(excess <= 1)) {
    throw new QualityError(
      `the motion of ${directed.map(({ clip }) => quote(clip.name)).join(', ')} is too rich for ${LIMITS.motionShapes} shapes. Raise "tolerance" to ${percent(1.1 * excess * tolerance)} (${(1.1 * excess * tolerance).toPrecision(2)}), or shorten or calm it.`,
      { path: ['clips', directed[0].clip.name] },
    );
  }
  const nodes = [...new Set(parts.map(({ node }) => node))];
  // The shapes hold what a guide's own morph targets did.
  const ownWeights = nodes.map(restWeights);
  const scales = shapes.length > 0 ? addShapes(source, carrier, shapes, weights, compress) : [];

  return directed.map(({ clip, motion }, c) => {
    const rows = weights.splice(0, motion.frames.length);
    const times = frameTimes(clip.duration);
    const animation =
      clip.source?.getName() === clip.name ? clip.source : copyAnimation(model.document, clip.name, clip.source);
    const writer = new AnimationWriter(model.document, animation);
    for (const [i, node] of shapes.length > 0 ? nodes.entries() : []) {
      const values = rows.map((row) =>
        Float64Array.of(...ownWeights[i], ...row.map((weight, k) => weight * scales[k])),
      );
      writer.drive(node, 'weights', writer.sampler(times, values, 'SCALAR'));
    }
    const placings = split[c].flatMap((frame) => ('placing' in frame ? [frame.placing] : []));
    alignTurns(placings);
    const inScene = placings.map(({ position, turn }) => ({ position: fromUnits(position, surface.frame), turn }));
    if (placings.length > 0) driveRoot(writer, fromUnits(centre, surface.frame), times, inScene);
    const ownAt = (n: number) =>
      shapes.length > 0 ? combine(shapes, rows[n]) : new Float64Array(cage.positions.length);
    return {
      animation,
      frameAt: (n) => (placings[n] ? placed(cage.positions, ownAt(n), centre, placings[n]) : ownAt(n)),
      motionError: split[c].reduce((most, { own }, n) => Math.max(most, longestVector(difference(ownAt(n), own))), 0),
    };
  });
}
