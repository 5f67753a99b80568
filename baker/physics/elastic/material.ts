import type { Eigenpairs } from '../../../shared/algebra/symmetric-eigen.js';
import { numericalDamping } from '../../../shared/newmark.js';
import { InputError, type RecipePath } from '../../base/errors.js';
import { short } from '../../base/wording.js';
import type { VolumeMaterial } from '../../model/readers/volume-mesh.js';
import type { Recipe } from '../../model/recipe/schema.js';
import { createElasticBody, type Solid, stiffened } from './body.js';
import { evenStrainFactors } from './even-strain.js';
import { TangentSolver } from './tangent-solver.js';

export const PRESETS = {
  flesh: { frequency: 3, damping: 0.1, poisson: 0.4 },
  jelly: { frequency: 2, damping: 0.04, poisson: 0.45 },
  rubber: { frequency: 5, damping: 0.08, poisson: 0.45 },
  plant: { frequency: 1.2, damping: 0.1, poisson: 0.3 },
  // Of its flesh. Its joints have a frequency of their own.
  character: { frequency: 3, damping: 0.2, poisson: 0.4 },
} as const;

/** How fast a character sways as a whole on its joints. */
export const CHARACTER_HZ = 1.7;

export const REPORTED_MODES = 8;
/** A lowest mode outside this range is a slip of units. */
const SLOWEST_HZ = 0.005;
const FASTEST_HZ = 1000;

export interface MaterialInput {
  /** Its `young` and `masses` are in proportion, or in the file's units if `own` is given. */
  solid: Solid & { volume: number };
  pinned: Uint8Array;
  /** On each tetrahedron's stiffness. */
  factors: Float64Array;
  /** The model file's material for each tetrahedron. */
  own?: VolumeMaterial[];
  /** In the model's units, taken as metres. */
  size: number;
  modeCount: number;
  /** Whether it is a character that stands on a skeleton. */
  rigged: boolean;
}

export interface Material {
  /** Of the body in units of its size and mass. */
  solver: TangentSolver;
  modes: Eigenpairs;
  /** In kg. */
  mass: number;
  /** In 1/s. */
  damping: number;
}

/** At rest. Throws if the pins, which the recipe has at `path`, leave the body singular. */
export function lowestModes(solver: TangentSolver, count: number, path: RecipePath): Eigenpairs {
  const modes = solver.factorAtRest() ? solver.modes(count, REPORTED_MODES) : undefined;
  if (modes && modes.values[0] > 1e-10 * modes.values[modes.values.length - 1]) return modes;
  throw new InputError(
    'part of the model hangs by a single vertex or edge, so it is free to turn. Pin that part, or mend the mesh.',
    { path },
  );
}

/** Gives the cage its mass and stiffness, and finds its lowest modes. */
export function applyMaterial(
  input: MaterialInput,
  { material = {}, mass: givenMass }: Pick<Recipe, 'material' | 'mass'>,
): Material {
  const { solid, own, size } = input;
  const preset = PRESETS[material.preset ?? 'flesh'];
  const useOwn = own !== undefined && material.preset === undefined;
  const total = solid.masses.reduce((sum, mass) => sum + mass);
  const weighed =
    material.density === undefined ? (own ? total * size ** 3 : 1) : material.density * solid.volume * size ** 3;
  const mass = givenMass ?? weighed;
  const frequency = material.frequency ?? (material.young !== undefined || useOwn ? undefined : preset.frequency);
  const young = solid.young.map((value) => {
    const pascals = material.young === undefined ? value : material.young * (own ? 1 : value);
    return frequency ? value : (pascals * size) / mass;
  });
  const poisson = solid.poisson.map((value) =>
    material.law === 'springs' ? 0.25 : (material.poisson ?? (useOwn ? value : preset.poisson)),
  );
  const masses = solid.masses.map((value) => value / total);
  const solver = new TangentSolver(
    createElasticBody({ ...solid, young, poisson, masses, law: material.law }, input.pinned),
  );

  if (input.rigged && frequency && solver.factorAtRest())
    solver.body = stiffened(solver.body, evenStrainFactors(solver));
  solver.body = stiffened(solver.body, input.factors);
  let modes = lowestModes(solver, input.modeCount, ['pins']);
  if (frequency) {
    const factor = (2 * Math.PI * frequency) ** 2 / modes.values[0];
    solver.body = stiffened(solver.body, factor);
    modes = { ...modes, values: modes.values.map((value) => value * factor) };
  }
  const omega = Math.sqrt(modes.values[0]);
  const hertz = omega / (2 * Math.PI);
  if (!(hertz > SLOWEST_HZ && hertz < FASTEST_HZ)) {
    throw new InputError(
      `with this stiffness and a mass of ${short(mass)} kg the body swings at ${short(hertz)} Hz, which no game can show. Set "material.frequency", such as 3.`,
      { path: ['material'] },
    );
  }
  const ratio = Math.max(0, (material.damping ?? preset.damping) - numericalDamping(omega));
  // It was factored before the frequency scaled it.
  solver.forget();
  return { solver, modes, mass, damping: 2 * omega * ratio };
}
