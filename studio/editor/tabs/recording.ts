// Play as poses. A pull in the game stays within the basis; the same pull on the whole cage shows what that lacks.
import { Matrix, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { type Point3, pointAt } from '../../../baker/base/geometry/points.js';
import type { PoseRecipe } from '../../../baker/model/recipe/schema.js';
import type { SuppleCharacter } from '../../../runtime/babylon/index.js';
import type { Places } from '../recipe/places.js';
import { freshName, poseIn, poseNames } from '../recipe/poses.js';
import type { Change } from '../recipe/store.js';
import { call, LostServer } from '../state/api.js';
import type { Studio } from '../state/studio.js';

/** In sizes: the part that a recorded pull takes hold of, and the furthest that it goes. */
const GRIP = 0.07;
const FURTHEST = 0.12;

export class Recording {
  private readonly takes: { vertex: number; pull: Vector3 }[] = [];

  constructor(private readonly places: Places) {}

  get count(): number {
    return this.takes.length;
  }

  /** Starts a take at a point of the world. The result hears of each pull there, and keeps the longest. */
  take(character: SuppleCharacter, point: Vector3): (pull: Vector3) => void {
    const local = Vector3.TransformCoordinates(point, Matrix.Invert(character.root.getWorldMatrix()));
    const { probe } = character.body.anchor(local.asArray());
    const take = {
      vertex: this.places.nearest(pointAt(character.asset.dynamics.probes.positions, probe)),
      pull: Vector3.Zero(),
    };
    this.takes.push(take);
    return (pull) => {
      if (pull.length() > take.pull.length()) take.pull = pull;
    };
  }

  /** Adds the takes that the body can carry to the recipe. Returns how many those are. */
  async keep(studio: Studio, signal: AbortSignal): Promise<number> {
    const adding =
      (poses: PoseRecipe[]): Change =>
      (recipe) => {
        for (const pose of poses) {
          const name = freshName('recorded', poseNames(recipe));
          Object.assign(poseIn(recipe, name), pose);
          recipe.basis = { ...recipe.basis, recorded: [...(recipe.basis?.recorded ?? []), name] };
        }
      };
    const kept: PoseRecipe[] = [];
    for (const { vertex, pull } of this.takes.filter((take) => take.pull.length() > 0)) {
      const by: Point3 = this.places.vectorOf(pull.scale(Math.min(1, FURTHEST / pull.length())).asArray());
      const pose = { moves: [{ at: { sphere: this.places.sphereAt(vertex, GRIP) }, by }] };
      const name = freshName('recorded', poseNames(studio.store.recipe));
      // A fault in the recipe is not the take's, and must not cost it.
      const text = studio.store.preview(adding([pose]));
      try {
        await call('pose', { text, name, dragging: false }, signal);
        kept.push(pose);
      } catch (error) {
        if (error instanceof LostServer || signal.aborted) throw error;
      }
    }
    studio.store.setText(studio.store.preview(adding(kept)));
    return kept.length;
  }
}
