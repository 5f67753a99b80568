// The entry `supple/crowd`. It is apart so that a game without crowds does not ship their shaders.
import type { ThinEngine } from '@babylonjs/core/Engines/thinEngine.js';
import type { LoadSource, SuppleWorld } from '../world.js';
import { SuppleCrowd } from './crowd.js';
import { installCrowdShaders, readsBoneRows } from './shaders.js';

export type { CrowdMember } from './member.js';
export type { SuppleCrowd };

/**
 * An empty crowd of a baked file's character.
 *
 * @example
 * const herd = await loadCrowd(world, 'fox.supple.glb');
 * herd.add(new Vector3(3, 0, 0)).play('Run', { time: Math.random() });
 */
export async function loadCrowd(world: SuppleWorld, source: LoadSource): Promise<SuppleCrowd> {
  const engine = world.scene.getEngine();
  const { textureFloat, instancedArrays, maxVertexTextureImageUnits } = engine.getCaps();
  if (engine.getRenderingCanvas() && !(textureFloat && instancedArrays && maxVertexTextureImageUnits >= 1)) {
    throw new Error('A crowd needs instancing and float textures, which this device lacks. Load separate characters.');
  }
  installCrowdShaders();
  if (engine.getRenderingCanvas() && !engine.isWebGPU && (engine as ThinEngine).webGLVersion < 2 && !readsBoneRows())
    throw new Error(
      'In WebGL 1, a crowd needs a later Babylon.js 9, such as 9.33. Update it, or load separate characters.',
    );
  const container = await world.loadContainer(source, false);
  try {
    world.checkAlive();
    const crowd: SuppleCrowd = new SuppleCrowd(container, world, () => world.crowds.delete(crowd));
    world.crowds.add(crowd);
    return crowd;
  } catch (error) {
    container.dispose();
    throw error;
  }
}
