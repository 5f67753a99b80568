import { addScaled, maxAbs } from '../../../shared/algebra/vector.js';
import { longestVector } from '../../../shared/rig/probe-skin.js';
import type { TangentSolver } from '../elastic/tangent-solver.js';
import { ConstrainedSolver } from './newton-step.js';
import { COARSE, LONGEST_LOAD_STEP, type Loading, relax } from './statics.js';

const ITERATIONS = 4;

/** Keeps a shape in equilibrium under a loading that changes little by little, on one factorization for as long as that serves. */
export class Follower {
  private held: ConstrainedSolver | undefined;

  /** The solver must be its own. */
  constructor(
    private readonly solver: TangentSolver,
    public shape: Float64Array,
  ) {}

  /** Takes a bounded time. Returns whether the shape has settled; if not, another call goes on from it. */
  follow(loading: Loading): boolean {
    const { solver, shape } = this;
    if (!this.held && !solver.factorAt(shape)) return false;
    const held = new ConstrainedSolver(solver, loading.constraints, this.held);
    const stride = held.solve(undefined, shape);
    if (!stride || !Number.isFinite(maxAbs(stride))) return false;
    const share = Math.min(1, LONGEST_LOAD_STEP / longestVector(stride));
    const relaxed = relax(solver, addScaled(shape.slice(), stride, share), loading, COARSE, ITERATIONS, held);
    [this.shape, this.held] = [relaxed.shape, solver.isFactored ? relaxed.kept : undefined];
    return relaxed.converged && share === 1;
  }
}
