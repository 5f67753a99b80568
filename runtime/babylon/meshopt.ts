// Import this once, and files baked with --compress load with no network. Babylon.js would fetch its decoder from a CDN.
import '@babylonjs/loaders/glTF/2.0/index.js';
import { ArrayItem } from '@babylonjs/loaders/glTF/2.0/glTFLoader.js';
import {
  registerGLTFExtension,
  unregisterGLTFExtension,
} from '@babylonjs/loaders/glTF/2.0/glTFLoaderExtensionRegistry.js';
import { MeshoptDecoder } from 'meshoptimizer/decoder';

const MESHOPT = 'EXT_meshopt_compression';

unregisterGLTFExtension(MESHOPT);
registerGLTFExtension(MESHOPT, true, (loader) => {
  const decoded = new Map<number, Promise<Uint8Array>>();
  return {
    name: MESHOPT,
    enabled: loader.isExtensionUsed(MESHOPT),
    dispose: () => decoded.clear(),
    loadBufferViewAsync(context, { index, extensions }) {
      if (!extensions?.[MESHOPT]) return null;
      const { buffer, byteOffset = 0, byteLength, count, byteStride, mode, filter } = extensions[MESHOPT];
      const decode = async () => {
        const holder = ArrayItem.Get(context, loader.gltf.buffers, buffer);
        const view = await loader.loadBufferAsync(`/buffers/${buffer}`, holder, byteOffset, byteLength);
        const source = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
        return MeshoptDecoder.decodeGltfBufferAsync(count, byteStride, source, mode, filter);
      };
      if (!decoded.has(index)) decoded.set(index, decode());
      return decoded.get(index) ?? null;
    },
  };
});
