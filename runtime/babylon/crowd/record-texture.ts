import { RawTexture } from '@babylonjs/core/Materials/Textures/rawTexture.js';
import type { Scene } from '@babylonjs/core/scene.js';
import { TEXTURE_WIDTH } from './shaders.js';

// Babylon's constants, whose module is large.
const NEAREST = 1;
const FLOAT = 1;

/** Records of equal length in a float texture; see `shaders.ts`. */
export class RecordTexture {
  readonly data: Float32Array;
  readonly texture: RawTexture;
  private readonly perRow: number;
  private readonly height: number;

  /** `texels` is the length of a record. */
  constructor(
    scene: Scene,
    readonly capacity: number,
    private readonly texels: number,
  ) {
    this.perRow = Math.floor(TEXTURE_WIDTH / texels);
    this.height = Math.ceil(capacity / this.perRow);
    if (!(this.height <= scene.getEngine().getCaps().maxTextureSize || !scene.getEngine().getRenderingCanvas())) {
      throw new RangeError(
        'The crowd needs a larger texture than this device has. Use fewer vertices, bones or members.',
      );
    }
    this.data = new Float32Array(4 * TEXTURE_WIDTH * this.height);
    this.texture = RawTexture.CreateRGBATexture(
      this.data,
      TEXTURE_WIDTH,
      this.height,
      scene,
      false,
      false,
      NEAREST,
      FLOAT,
    );
  }

  /** Where a record starts in `data`. */
  offsetOf(record: number): number {
    return 4 * (Math.floor(record / this.perRow) * TEXTURE_WIDTH + (record % this.perRow) * this.texels);
  }

  /** The same for a shader. */
  addressOf(record: number): number[] {
    const row = Math.floor(record / this.perRow);
    return [(record % this.perRow) * this.texels, row, (row + 0.5) / this.height];
  }

  upload(): void {
    this.texture.update(this.data);
  }
}
