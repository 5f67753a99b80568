import { type Dynamics, TARGET_PREFIX } from '../../../shared/format/dynamics.js';
import { Coupling } from '../../../shared/rig/coupling.js';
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

/** Adds the bake to the model's document, and packs it. */
export async function writeStage(
  { recipe, compress }: StageContext,
  { model, surface }: Source,
  caged: Caged,
  reduced: Reduced,
  { forms, prestressed }: Cubic,
  clips: PlannedClip[],
  tracking: Tracking,
): Promise<Uint8Array> {
  const { document } = model;
  const { basis, visibleBasis, reach, probes, rig } = reduced;
  const rank = basis.vectors.length;
  // Read before the document gains targets and tracks.
  const motions = clips.map(({ source }) => new AuthoredMotion(surface, source));
  const unbaked = document
    .getRoot()
    .listAnimations()
    .filter((animation) => !clips.some(({ name }) => name === animation.getName()))
    .map((source) => ({ name: source.getName(), duration: 0, source, motion: new AuthoredMotion(surface, source) }));
  const normalMaps = normalMapsOf(caged, reduced, clips);
  const { meshes, weightScales } = addMorphTargets(document, {
    surface,
    embedding: caged.cage.embedding,
    visibleBasis,
    reach,
    normalMaps,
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
    weightScales,
    ownTargets,
  });
  const dynamics: Dynamics = {
    size: surface.frame.size,
    centre: [...surface.frame.centre],
    mass: caged.mass,
    rank,
    damping: caged.damping,
    slack: tracking.slack,
    followThrough: recipe.followThrough,
    frequencies: new Float32Array(basis.frequencies),
    reach,
    weightScales,
    forms,
    prestressed,
    gains: tracking.gains,
    meshes,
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
  return writeGlb(document, dynamics, compress);
}
