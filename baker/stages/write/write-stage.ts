import { type Dynamics, TARGET_PREFIX } from '../../../shared/format/dynamics.js';
import { Coupling } from '../../../shared/rig/coupling.js';
import { longestVector } from '../../../shared/rig/probe-skin.js';
import { atVertex } from '../../base/geometry/blend.js';
import { AuthoredMotion } from '../../model/animation/authored.js';
import { addMorphTargets } from '../../model/writers/morph-targets.js';
import type { Caged } from '../../physics/cage/caged.js';
import { fitNormalMaps } from '../../physics/elastic/normal-fit.js';
import type { StageContext } from '../../physics/stage-context.js';
import type { Reduced } from '../basis/result.js';
import type { Cubic } from '../cubic/result.js';
import type { PlannedClip } from '../optimize/result.js';
import type { Source } from '../read/result.js';
import type { Tracking } from '../track/result.js';
import { addAnimations } from './animations.js';
import { flightOf } from './flight.js';
import { writeGlb } from './glb.js';
import { lossesOf } from './losses.js';
import { surfaceNormalMaps } from './surface-normals.js';

/** Frames of posed clips to which normals are fitted. */
const NORMAL_SAMPLES = 96;
/** A push moves the lowest mode by about this share of size, and faster ones by less. */
const PUSH = 0.1;
/** See `TargetInput`. */
const FLOAT_BUDGET = 2_000_000;

function normalMapsOf({ body }: Caged, { basis, reach }: Reduced, clips: PlannedClip[]): Float64Array[] {
  const frames = clips.filter(({ posed }) => posed).flatMap(({ plan }) => plan.states.map(({ position }) => position));
  const stride = Math.ceil(frames.length / NORMAL_SAMPLES);
  const samples = frames.filter((_, i) => i % stride === 0);
  const pushes = Array.from(reach, (longest, k) => (PUSH * basis.frequencies[0]) / (longest * basis.frequencies[k]));
  return fitNormalMaps(body, basis.vectors, samples, pushes);
}

/** The morph targets: the whole basis, or what the joints leave of it. */
function targetsOf({ surface }: Source, caged: Caged, reduced: Reduced, clips: PlannedClip[]) {
  const { visibleBasis, reach, targets } = reduced;
  if (!targets)
    return { embedding: caged.cage.embedding, visibleBasis, reach, normalMaps: normalMapsOf(caged, reduced, clips) };
  return {
    embedding: surface.skin.map((_, vertex) => atVertex(vertex)),
    visibleBasis: targets.shapes,
    reach: Float32Array.from(targets.shapes, (shape) => longestVector(shape) || 1),
    normalMaps: surfaceNormalMaps(surface, targets.shapes),
    sparse: true,
  };
}

/** Adds the bake to the model's document, and packs it. */
export async function writeStage(
  { recipe, compress, warn }: StageContext,
  source: Source,
  caged: Caged,
  reduced: Reduced,
  { forms, prestressed, equation }: Cubic,
  clips: PlannedClip[],
  tracking: Tracking,
): Promise<Uint8Array> {
  const { model, surface } = source;
  const { document } = model;
  const { basis, reach, probes, rig, targets } = reduced;
  const rank = basis.vectors.length;
  // Read before the document gains targets and tracks.
  const motions = clips.map(({ source }) => new AuthoredMotion(surface, source));
  const unbaked = document
    .getRoot()
    .listAnimations()
    .filter((animation) => !clips.some(({ name }) => name === animation.getName()))
    .map((source) => ({ name: source.getName(), duration: 0, source, motion: new AuthoredMotion(surface, source) }));
  const { meshes, weightScales } = addMorphTargets(document, {
    surface,
    ...targetsOf(source, caged, reduced, clips),
    prefix: TARGET_PREFIX,
    floatBudget: compress ? 0 : FLOAT_BUDGET,
  });
  const nodes = document.getRoot().listNodes();
  const ownTargets = new Map(meshes.map(({ node, firstTarget }) => [nodes[node], firstTarget]));
  const animated = clips.map((clip, i) => {
    const flight = flightOf(document, surface, caged.cage, clip);
    const carried = flight && { source: flight, motion: new AuthoredMotion(surface, flight) };
    return { ...clip, motion: motions[i], ...carried, positions: clip.plan.states.map(({ position }) => position) };
  });
  const animations = addAnimations(document, animated, unbaked, {
    surface,
    coupling: new Coupling(rig, rank),
    rank,
    weightScales,
    weightMix: targets?.mix,
    ownTargets,
  });
  const unmorphed = [...new Set(surface.parts.map(({ node }) => node))].filter((node) => !ownTargets.has(node));
  const dynamics: Dynamics = {
    size: surface.frame.size,
    centre: [...surface.frame.centre],
    mass: caged.mass,
    rank,
    damping: equation.damping,
    modalDamping: equation.modalDamping && new Float32Array(equation.modalDamping),
    slack: tracking.slack,
    followThrough: recipe.followThrough,
    frequencies: new Float32Array(basis.frequencies),
    reach,
    weightScales,
    weightMix: targets?.mix,
    forms,
    prestressed,
    gains: tracking.gains,
    meshes,
    unmorphed: targets && unmorphed.map((node) => nodes.indexOf(node)),
    probes,
    rig,
    clips: clips.map(({ name, duration, loop, posed, plan, keys, directed }, i) => ({
      name,
      animation: animations[i],
      duration,
      loop,
      posed,
      steps: plan.steps,
      path: new Float32Array(plan.path),
      controls: new Float32Array(plan.controls),
      gains: tracking.clipGains[i],
      keys: directed?.keyTimes ?? keys.map(({ time }) => time),
    })),
  };
  for (const loss of lossesOf(document)) warn(`${model.path}  ${loss}`);
  return writeGlb(document, dynamics, compress);
}
