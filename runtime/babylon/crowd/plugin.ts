import type { Material } from '@babylonjs/core/Materials/material.js';
import { MaterialPluginBase } from '@babylonjs/core/Materials/materialPluginBase.js';
import { ShadowDepthWrapper } from '@babylonjs/core/Materials/shadowDepthWrapper.js';
import type { UniformBuffer } from '@babylonjs/core/Materials/uniformBuffer.js';
import type { RecordTexture } from './record-texture.js';
import { GLSL, WGSL } from './shaders.js';

export interface CrowdTextures {
  shapes: RecordTexture;
  members: RecordTexture;
}

const PRIORITY = 200;

/** Makes a material morph and skin each thin instance by its own record, in its shadows too. */
export class CrowdPlugin extends MaterialPluginBase {
  constructor(
    material: Material,
    private readonly textures: CrowdTextures,
  ) {
    // The define keeps this shader apart from the plain one in Babylon's cache.
    super(material, 'SuppleCrowd', PRIORITY, { SUPPLE_CROWD: true }, true, true);
    this.doNotSerialize = true;
    material.shadowDepthWrapper = new ShadowDepthWrapper(material, material.getScene());
  }

  override isCompatible(): boolean {
    return true;
  }

  override getAttributes(attributes: string[]): void {
    attributes.push('suppleVertex', 'suppleMember');
  }

  override getSamplers(samplers: string[]): void {
    samplers.push('suppleShapes', 'suppleMembers');
  }

  override bindForSubMesh(uniforms: UniformBuffer): void {
    uniforms.setTexture('suppleShapes', this.textures.shapes.texture);
    uniforms.setTexture('suppleMembers', this.textures.members.texture);
  }

  override getCustomCode(stage: string, language = 0): Record<string, string> | null {
    return stage !== 'vertex' ? null : language === 0 ? GLSL : WGSL;
  }
}
