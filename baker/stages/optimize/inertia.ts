import type { Node } from '@gltf-transform/core';
import { addScaled, combine, difference, dot, maxAbs, scaled } from '../../../shared/algebra/vector.js';
import type { Coupling } from '../../../shared/rig/coupling.js';
import type { AuthoredMotion } from '../../model/animation/authored.js';
import { SurfacePlayer } from '../../model/animation/surface-player.js';
import { restWeights } from '../../model/surface/part.js';
import type { Surface } from '../../model/surface/surface.js';
import type { Cage } from '../../physics/cage/cage.js';

/** A bone whose matrix changes by more than this in one step has been cut to a new place, which is no motion. */
const CUT = 1.2;

export interface Timing {
  steps: number;
  step: number;
  loop: boolean;
}

/** For each node with morph targets of its own, and each of those: UᵀM times the target. */
export type MorphInertia = Map<Node, Float64Array[]>;

/** The cage's mass, lent to the visible vertices that it carries. It sums to 1. */
function surfaceMasses({ embedding, masses }: Cage): Float64Array {
  const carried = new Float64Array(masses.length);
  for (const { vertices, weights } of embedding)
    for (let i = 0; i < vertices.length; i++) carried[vertices[i]] += Math.abs(weights[i]);
  const lent = Float64Array.from(embedding, ({ vertices, weights }) =>
    Array.from(vertices).reduce(
      (sum, vertex, i) => sum + (masses[vertex] * Math.abs(weights[i])) / (carried[vertex] || 1),
      0,
    ),
  );
  return scaled(lent, 1 / lent.reduce((sum, mass) => sum + mass));
}

/** `visibleBasis` is the basis at the surface's vertices. */
export function buildMorphInertia(surface: Surface, cage: Cage, visibleBasis: Float32Array[]): MorphInertia {
  const tables: MorphInertia = new Map();
  const morphed = surface.parts.filter(({ primitive }) => primitive.listTargets().length > 0);
  const masses = morphed.length > 0 ? surfaceMasses(cage) : [];
  const player = new SurfacePlayer(surface);
  for (const part of morphed) {
    const { node, first, count } = part;
    const rows = tables.get(node) ?? restWeights(node).map(() => new Float64Array(visibleBasis.length));
    tables.set(node, rows);
    for (const [target, row] of rows.entries()) {
      const moments = player.targetOf(part, target).map((value, i) => value * masses[first + Math.floor(i / 3)]);
      for (const [k, vector] of visibleBasis.entries())
        row[k] += dot(moments, vector.subarray(3 * first, 3 * (first + count)));
    }
  }
  return tables;
}

/**
 * Second differences at each frame. A loop wraps its velocities, not its positions, so root motion that starts over is
 * no jolt; any other clip is taken to arrive and leave at its own speed.
 */
function accelerationsOf(samples: Float64Array[], { steps, step, loop }: Timing): Float64Array[] {
  const moves: Float64Array[] = [];
  for (let n = 0; n < steps; n++) {
    const move = difference(samples[n + 1], samples[n]);
    moves.push(maxAbs(move) > CUT ? (moves[n - 1] ?? move.fill(0)) : move);
  }
  const moveAt = (n: number) => moves[loop ? (n + steps) % steps : Math.max(0, Math.min(steps - 1, n))];
  // Keys joined by straight lines accelerate in spikes. This is the difference smoothed over three frames.
  const weights = [-1, -1, 1, 1].map((weight) => weight / (4 * step * step));
  return samples.map((_, n) => combine([moveAt(n - 2), moveAt(n - 1), moveAt(n), moveAt(n + 1)], weights));
}

/** The reduced inertial force of an authored motion at each frame. */
export function inertiaOf(
  motion: AuthoredMotion,
  timing: Timing,
  coupling: Coupling,
  morphs: MorphInertia,
  rank: number,
) {
  const times = Array.from({ length: timing.steps + 1 }, (_, frame) => frame * timing.step);
  const bones = times.map((time) => motion.poseAt(time).bones.slice());
  const forces = accelerationsOf(bones, timing).map((accelerations, frame) => {
    const force = new Float64Array(rank);
    coupling.addInertia(motion.poseAt(times[frame]), accelerations, force);
    return force;
  });
  for (const [node, rows] of morphs) {
    if (!motion.weights.has(node)) continue;
    const weights = times.map((time) => motion.weightsAt(node, time));
    for (const [frame, accelerations] of accelerationsOf(weights, timing).entries()) {
      addScaled(forces[frame], combine(rows, accelerations), -1);
    }
  }
  return forces;
}
