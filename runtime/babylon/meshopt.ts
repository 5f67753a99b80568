/**
 * Import this once, and files baked with `--compress` load with no network. Babylon.js would fetch its decoder from a CDN.
 *
 * @example
 * import 'supple/meshopt';
 *
 * @packageDocumentation
 */
import { MeshoptCompression } from '@babylonjs/core/Meshes/Compression/meshoptCompression.js';
import { MeshoptDecoder } from 'meshoptimizer/decoder';

// The decoder is replaced, and not the loader's extension, which `registerBuiltInLoaders` would replace in its turn.
const decoder: Pick<MeshoptCompression, 'decodeGltfBufferAsync' | 'dispose'> = {
  decodeGltfBufferAsync: (source, count, stride, mode, filter) =>
    MeshoptDecoder.decodeGltfBufferAsync(count, stride, source, mode, filter),
  dispose() {},
};
Object.defineProperty(MeshoptCompression, 'Default', { get: () => decoder, configurable: true });
