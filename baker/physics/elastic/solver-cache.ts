import type { ElasticBody } from './body.js';
import { TangentSolver } from './tangent-solver.js';

/** One solver for each body, so that stages hand on plain bodies and still order their unknowns only once. */
export class SolverCache {
  private readonly solvers = new WeakMap<ElasticBody, TangentSolver>();

  of(body: ElasticBody): TangentSolver {
    return this.solvers.get(body) ?? this.keep(new TangentSolver(body));
  }

  keep(solver: TangentSolver): TangentSolver {
    this.solvers.set(solver.body, solver);
    return solver;
  }
}
