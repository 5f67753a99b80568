import { PROBE_INFLUENCES } from '../../../shared/format/dynamics.js';
import type { Body } from '../../core/index.js';

const PATCHES = 12;
/** In units of size: what another bone adds to a distance, and how far a patch reaches into its neighbours. */
const BONE_GAP = 0.1;
const OVERLAP = 0.05;
const ROUNDS = 6;
/** Fewer points make no solid. */
const FEWEST_POINTS = 6;

/** Splits a body's surface, as it is now, into patches that are about convex. Each starts with its most central point. */
export function findPatches({ state }: Body): number[][][] {
  const { probes, size, centre } = state.tables.dynamics;
  const placed = state.readProbes(new Float32Array(probes.positions.length));
  const all = Array.from({ length: placed.length / 3 }, (_, probe) => probe);
  const gap = (a: number, b: number) =>
    Math.hypot(
      placed[3 * a] - placed[3 * b],
      placed[3 * a + 1] - placed[3 * b + 1],
      placed[3 * a + 2] - placed[3 * b + 2],
    ) + (probes.bones[a * PROBE_INFLUENCES] === probes.bones[b * PROBE_INFLUENCES] ? 0 : BONE_GAP);
  const sortedBy = (list: number[], cost: (probe: number) => number) =>
    list
      .map((probe) => [probe, cost(probe)])
      .sort((a, b) => a[1] - b[1])
      .map(([probe]) => probe);
  let seeds = [0];
  const toNearest = (probe: number) => Math.min(...seeds.map((seed) => gap(probe, seed)));
  const around = (seed: number, slack: number) => all.filter((probe) => gap(probe, seed) <= toNearest(probe) + slack);
  while (seeds.length < Math.min(PATCHES, all.length)) seeds.push(sortedBy(all, (probe) => -toNearest(probe))[0]);
  for (let round = 0; round < ROUNDS; round++) {
    const patches = seeds.map((seed) => around(seed, 0));
    seeds = patches.map(
      (patch) => sortedBy(patch, (probe) => patch.reduce((sum, other) => sum + gap(probe, other), 0))[0],
    );
  }
  return seeds.map((seed) => {
    const patch = around(seed, OVERLAP);
    const chosen = sortedBy(patch.length < FEWEST_POINTS ? all : patch, (probe) => gap(probe, seed)).slice(
      0,
      Math.max(FEWEST_POINTS, patch.length),
    );
    return chosen.map((probe) => centre.map((middle, axis) => middle + size * placed[3 * probe + axis]));
  });
}
