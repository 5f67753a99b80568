import type { ModelWithSurface } from '../../model/readers/model.js';
import type { MaterialRecipe } from '../../model/recipe/schema.js';
import type { ElasticBody } from '../elastic/body.js';
import type { Material } from '../elastic/material.js';
import type { TangentSolver } from '../elastic/tangent-solver.js';
import type { StageContext } from '../stage-context.js';
import type { Anatomy } from './anatomy.js';
import type { Cage } from './cage.js';
import type { Pins } from './pins.js';
import { Selector } from './selection.js';

/** What the cage stage hands on. It lies below the stages because the statics and the directors work on it. */
export interface Caged extends Omit<Material, 'solver'> {
  cage: Cage;
  pins: Pins;
  /** In units of its size and mass. */
  body: ElasticBody;
  /** If its bones show its motion. */
  anatomy?: Anatomy;
  /** The recipe's, with the model's default preset if it names none. */
  material: MaterialRecipe;
  /** For each cage vertex: the logarithm of the factor that the recipe's regions put on its stiffness. */
  regions: Float64Array;
}

/** A caged model with the tools to work on it. A stage makes its own, and never hands it on. */
export interface WorkingBody extends Caged {
  solver: TangentSolver;
  selector: Selector;
}

/** Whether its joints have springs and modes of their own, beside any of the cage. */
export function movesByJoints({ anatomy, material }: Caged): boolean {
  return material.preset === 'character' && anatomy?.articulated === true;
}

export function selectorOf({ resolve }: StageContext, { model, surface }: ModelWithSurface, { cage }: Caged): Selector {
  return new Selector(model, surface, cage, resolve);
}

export function workingBodyOf(context: StageContext, source: ModelWithSurface, caged: Caged): WorkingBody {
  return { ...caged, solver: context.solvers.of(caged.body), selector: selectorOf(context, source, caged) };
}
