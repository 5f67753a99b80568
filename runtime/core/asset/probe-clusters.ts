import { PROBE_INFLUENCES, type Probes } from '../../../shared/format/dynamics.js';

const MOST_PROBES = 9;
/** A cluster may grow by this factor as the body deforms, and by this share of size, before a search can miss a probe. */
const [STRETCH, MARGIN] = [1.3, 0.01];

export interface ProbeCluster {
  /** The one in the middle comes first. */
  probes: number[];
  radius: number;
}

/** Groups the probes that lie together and share their heaviest bone, so that a search can pass over most. */
export function clusterProbes({ positions, bones }: Probes): ProbeCluster[] {
  const reachOf = (from: number, probes: number[]) => {
    const gap = (to: number, axis: number) => (positions[3 * from + axis] - positions[3 * to + axis]) ** 2;
    return Math.sqrt(Math.max(...probes.map((to) => gap(to, 0) + gap(to, 1) + gap(to, 2))));
  };
  const split = (probes: number[]): ProbeCluster[] => {
    if (probes.length <= MOST_PROBES) {
      const sorted = probes.toSorted((a, b) => reachOf(a, probes) - reachOf(b, probes));
      return [{ probes: sorted, radius: STRETCH * reachOf(sorted[0], probes) + MARGIN }];
    }
    const last = probes.length - 1;
    const [{ sorted }] = [0, 1, 2]
      .map((axis) => {
        const sorted = probes.toSorted((a, b) => positions[3 * a + axis] - positions[3 * b + axis]);
        return { sorted, width: positions[3 * sorted[last] + axis] - positions[3 * sorted[0] + axis] };
      })
      .sort((a, b) => b.width - a.width);
    return [...split(sorted.splice(probes.length >> 1)), ...split(sorted)];
  };
  const byBone: number[][] = [];
  for (let probe = 0; 3 * probe < positions.length; probe++) {
    const bone = bones[probe * PROBE_INFLUENCES];
    byBone[bone] ??= [];
    byBone[bone].push(probe);
  }
  return byBone.flatMap(split);
}
