import { formLength } from '../algebra/strain-forms.js';
import { AssetError } from './asset-error.js';
import { checkTurns, isSkinned } from './check-turns.js';
import { ensure, isFloats, isIndex, isList, isNatural, isPositive } from './check-values.js';
import { type Clip, type Dynamics, MAX_RANK, MOST_FORMS_PER_MODE, type Rig } from './dynamics.js';
import type { GltfJson } from './glb.js';

/** `morphed` is the rank, or 0 if there are no morph targets. */
function checkRig(rig: Rig, rank: number, morphed: number): void {
  ensure(
    isList(rig?.nodes, (node) => isIndex(node, Infinity)),
    'rig.nodes',
  );
  const count = rig.nodes.length;
  ensure(isList(rig.parents, (up, i) => isIndex(up + 1, i + 1)) && rig.parents.length === count, 'rig.parents');
  ensure(isList(rig.rest, Number.isFinite) && rig.rest.length === 10 * count, 'rig.rest');
  ensure(isList(rig.bones, (node) => isIndex(node + 1, count + 1)) && rig.bones.length > 0, 'rig.bones');
  const bones = rig.bones.length;
  ensure(isList(rig.joints, (bone) => isIndex(bone, bones)) && rig.joints.length % 2 === 0, 'rig.joints');
  const joints = rig.joints.length / 2;
  ensure(isFloats(rig.inertia, bones * 12 * morphed) && isFloats(rig.moments, bones * 4), 'rig.inertia');
  ensure(isFloats(rig.jointBasis, joints * 3 * rank) && isFloats(rig.spread, bones * joints), 'rig.spread');
  if (rig.turns !== undefined) checkTurns(rig.turns, rig, rank);
}

function isSoundClip(clip: Clip, rank: number, gains: number): boolean {
  return (
    typeof clip?.name === 'string' &&
    isNatural(clip.duration) &&
    isIndex(clip.steps - 1, Infinity) &&
    isFloats(clip.path, (clip.steps + 3) * rank) &&
    isFloats(clip.controls, (clip.steps + 1) * rank) &&
    isList(clip.gains, (gain) => isIndex(gain, gains)) &&
    clip.gains.length > 0 &&
    isList(clip.keys, isNatural)
  );
}

/** Throws unless every count, index and length agrees with the others. */
export function checkDynamics(dynamics: Dynamics): void {
  const { rank, probes, rig, gains } = dynamics;
  ensure(isIndex(rank - 1, MAX_RANK), 'rank');
  for (const field of ['size', 'mass'] as const) ensure(isPositive(dynamics[field]), field);
  for (const field of ['damping', 'slack', 'followThrough'] as const) ensure(isNatural(dynamics[field]), field);
  for (const field of ['frequencies', 'reach'] as const) {
    ensure(isFloats(dynamics[field], rank) && dynamics[field].every(isPositive), field);
  }
  const { weightScales, weightMix, modalDamping } = dynamics;
  const targets = weightScales?.length;
  ensure(
    isIndex(targets, rank + 1) && isFloats(weightScales, targets) && weightScales.every(isPositive),
    'weightScales',
  );
  ensure(weightMix === undefined ? targets === rank : isFloats(weightMix, targets * rank), 'weightMix');
  ensure(modalDamping === undefined || (isFloats(modalDamping, rank) && modalDamping.every(isNatural)), 'modalDamping');
  const morphed = targets > 0 ? rank : 0;
  ensure(isList(dynamics.centre, Number.isFinite) && dynamics.centre.length === 3, 'centre');
  const extraForms = dynamics.forms?.length / formLength(rank) - rank;
  ensure(dynamics.forms instanceof Float32Array && isIndex(extraForms, (MOST_FORMS_PER_MODE - 1) * rank + 1), 'forms');
  const gainCount = gains?.length / (2 * rank * rank);
  ensure(gains instanceof Float32Array && isIndex(gainCount - 1, Infinity), 'gains');
  checkRig(rig, rank, morphed);
  ensure(isSkinned(probes, rig.bones.length) && probes.positions.length > 0, 'probes');
  ensure(isFloats(probes.basis, probes.positions.length * morphed), 'probes');
  const soundMeshes = isList(dynamics.meshes, (mesh) => isIndex(mesh?.firstTarget, Infinity));
  const soundClips = isList(dynamics.clips, (clip) => isSoundClip(clip, rank, gainCount));
  ensure(soundMeshes, 'meshes');
  ensure(
    isList(dynamics.unmorphed ?? [], (node) => isIndex(node, Infinity)),
    'unmorphed',
  );
  ensure(soundClips, 'clips');
}

/** Throws if the nodes, morph targets or animations that the dynamics refer to have changed since baking. */
export function checkFit({ meshes, rig, clips, weightScales }: Dynamics, json: GltfJson): void {
  const hasTargets = meshes.every(({ node, firstTarget }) =>
    json.meshes?.[json.nodes?.[node]?.mesh ?? -1]?.primitives?.every(
      (primitive) => primitive.targets?.length === firstTarget + weightScales.length,
    ),
  );
  const hasBones = rig.nodes.every((node, i) =>
    rig.parents[i] < 0 ? json.nodes?.[node] : json.nodes?.[rig.nodes[rig.parents[i]]]?.children?.includes(node),
  );
  const hasClips = clips.every((clip) => json.animations?.[clip.animation]?.name === clip.name);
  if (hasTargets && hasBones && hasClips) return;
  const changed = !hasTargets ? 'morph targets' : !hasBones ? 'nodes' : 'animations';
  throw new AssetError(
    `The dynamics no longer fit this file: its ${changed} were changed after baking. Run optimizers first, then bake.`,
  );
}
