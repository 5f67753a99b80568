import type { TangentSolver } from '../physics/elastic/tangent-solver.js';
import { shapesAtKey } from '../physics/reduced/candidates.js';
import { strainGramOfRange } from '../physics/reduced/coefficients.js';
import { solveBends } from '../physics/statics/curve.js';
import { findPose } from '../physics/statics/solve-pose.js';

/** Work on one body that any thread can do. Inputs and results are plain data. */
const CHORES = { pose: findPose, bends: solveBends, keyShapes: shapesAtKey, gram: strainGramOfRange };

export type Chore = keyof typeof CHORES;
export type InputOf<Name extends Chore> = Parameters<(typeof CHORES)[Name]>[1];
export type ResultOf<Name extends Chore> = ReturnType<(typeof CHORES)[Name]>;

/** The result depends on the input alone, not on the thread or on what the solver did before. */
export function doChore<Name extends Chore>(name: Name, solver: TangentSolver, input: InputOf<Name>): ResultOf<Name> {
  solver.forget();
  const chore = CHORES[name] as (solver: TangentSolver, input: InputOf<Name>) => ResultOf<Name>;
  return chore(solver, input);
}
