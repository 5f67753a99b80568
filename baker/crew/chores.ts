import { shapesAtKey } from '../basis/candidates.js';
import { strainGramOfRange } from '../cubic/coefficients.js';
import type { TangentSolver } from '../elastic/tangent-solver.js';
import { solveBends } from '../poses/curve.js';
import { findPose } from '../poses/solve-pose.js';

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
