import { Skeleton } from '@babylonjs/core/Bones/skeleton.js';
import type { ThinEngine } from '@babylonjs/core/Engines/thinEngine.js';
import { RawTexture } from '@babylonjs/core/Materials/Textures/rawTexture.js';
import type { Scene } from '@babylonjs/core/scene.js';
import { MATRIX } from '../../../shared/rig/affine.js';

// Babylon's constants, whose module is large.
const NEAREST = 1;
const FLOAT = 1;
/** In texels, four to a matrix. A device that allows it gets the wider texture only when it needs it. */
const WIDTHS = [2048, 4096, 8192, 16384];
/** Matrices are numbered by floats, and texels four times as far. */
const MOST_MATRICES = 2 ** 22;

/**
 * Stands in for a skeleton, so that every pass binds its texture: first the matrices that never change, then those of the
 * members. See `shaders.ts`.
 */
export class MatrixTexture extends Skeleton {
  /** The members' matrices, and the number of the first. */
  members = new Float32Array(0);
  firstMember = 0;
  /** Set when a pass takes the texture. If its members are out of date, `refresh` is then called first. */
  wasRead = true;
  refresh: (() => void) | undefined = undefined;
  private texture: RawTexture | undefined;

  constructor(
    scene: Scene,
    private readonly fixed: Float32Array,
  ) {
    super('supple crowd', 'supple crowd', scene);
    this.doNotSerialize = true;
  }

  /** Makes room for so many of the members' matrices, and clears them. */
  reserve(count: number): void {
    const scene = this.getScene();
    const engine = scene.getEngine();
    const most = engine.getRenderingCanvas() ? engine.getCaps().maxTextureSize : Infinity;
    const rowsOf = (matrices: number, width: number) => Math.ceil((4 * matrices) / width);
    const heightAt = (width: number) => rowsOf(this.fixed.length / MATRIX, width) + rowsOf(count, width);
    const width = WIDTHS.find((candidate) => Math.max(candidate, heightAt(candidate)) <= most);
    if (!width || (width * heightAt(width)) / 4 > MOST_MATRICES)
      throw new RangeError(
        'The crowd has too many vertices, morph targets, bones or members for one texture. Split it into several.',
      );
    const data = new Float32Array(4 * width * heightAt(width));
    data.set(this.fixed);
    this.firstMember = (rowsOf(this.fixed.length / MATRIX, width) * width) / 4;
    this.members = data.subarray(MATRIX * this.firstMember);
    this.texture?.dispose();
    this.texture = RawTexture.CreateRGBATexture(data, width, heightAt(width), scene, false, false, NEAREST, FLOAT);
    this._textureWidth = width;
    this._textureHeight = heightAt(width);
  }

  /** Sends the first so many of the members' matrices. */
  upload(count: number): void {
    const engine = this.getScene().getEngine() as ThinEngine;
    const texture = this.texture?.getInternalTexture();
    const width = this._textureWidth;
    const rows = Math.ceil((4 * count) / width);
    if (texture && rows > 0 && engine.getRenderingCanvas())
      engine.updateTextureData(
        texture,
        this.members.subarray(0, 4 * width * rows),
        0,
        (4 * this.firstMember) / width,
        width,
        rows,
      );
  }

  override get isUsingTextureForMatrices(): boolean {
    return true;
  }

  override getTransformMatrixTexture(): RawTexture | null {
    this.prepare();
    return this.texture ?? null;
  }

  override getTransformMatrices(): Float32Array {
    return NEGATED_IDENTITY;
  }

  override prepare(): void {
    this.wasRead = true;
    this.refresh?.();
  }

  override dispose(): void {
    this.texture?.dispose();
    super.dispose();
  }
}

/** The geometry buffer takes this for the last frame's only bone. Times a vertex's weight of -1, it changes nothing. */
const NEGATED_IDENTITY = new Float32Array(MATRIX).map((_, i) => (i % 5 === 0 ? -1 : 0));
