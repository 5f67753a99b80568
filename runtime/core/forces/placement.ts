import { AFFINE, fromColumns, invert } from '../../../shared/rig/affine.js';
import type { Archive } from '../base/archive.js';

const given = new Float64Array(AFFINE);

/** Where a body is in the world. Its own space is that of the asset: units of size from the centre. */
export class Placement {
  readonly toWorld = new Float64Array(AFFINE);
  readonly fromWorld = new Float64Array(AFFINE);
  /** The body's size in the world. */
  scale: number;

  /** `scene` is `Pose.scene`. At first, the world is the model's scene space. */
  constructor(private readonly scene: Float64Array) {
    this.fromWorld.set(scene);
    invert(this.fromWorld, 0, this.toWorld, 0);
    this.scale = this.toWorld[0];
  }

  /** Takes the model's 4 × 4 world matrix, and says whether it has changed. */
  set(matrix: ArrayLike<number>): boolean {
    const { toWorld, scene } = this;
    fromColumns(matrix, given);
    let changed = false;
    let squared = 0;
    for (let row = 0; row < AFFINE; row += 4) {
      for (let j = 0; j < 3; j++) {
        given[row + j] /= scene[0];
        given[row + 3] -= given[row + j] * scene[4 * j + 3];
        squared += given[row + j] * given[row + j];
      }
    }
    for (let i = 0; i < AFFINE; i++) changed ||= given[i] !== toWorld[i];
    if (!changed) return false;
    toWorld.set(given);
    invert(toWorld, 0, this.fromWorld, 0);
    this.scale = Math.sqrt(squared / 3);
    return true;
  }

  serialize(archive: Archive): void {
    archive.span(this.toWorld);
    archive.span(this.fromWorld);
    this.scale = archive.number(this.scale);
  }
}
