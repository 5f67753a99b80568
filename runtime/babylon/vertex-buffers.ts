import { Buffer, VertexBuffer } from '@babylonjs/core/Buffers/buffer.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';

/** WebGPU has eight. Instances take one, and another may hold their last places. */
const MOST_BUFFERS = 6;

/** Babylon gives each attribute of a morphed mesh a buffer of its own. If they are too many, this puts all in one. */
export function fitVertexBuffers(mesh: Mesh): void {
  const kinds = mesh.getVerticesDataKinds();
  const buffers = new Set(kinds.map((kind) => mesh.getVertexBuffer(kind)?.getWrapperBuffer()));
  if (!mesh.getEngine().isWebGPU || buffers.size === 1 || kinds.length <= MOST_BUFFERS) return;
  const count = mesh.getTotalVertices();
  const columns = kinds.map((kind) => ({
    kind,
    values: mesh.getVerticesData(kind) ?? [],
    size: mesh.getVertexBuffer(kind)?.getSize() ?? 0,
  }));
  const stride = columns.reduce((sum, { size }) => sum + size, 0);
  const data = new Float32Array(count * stride);
  const offsets = columns.map((_, n) => columns.slice(0, n).reduce((sum, { size }) => sum + size, 0));
  for (const [n, { values, size }] of columns.entries())
    for (let i = 0; i < count * size; i++) data[Math.floor(i / size) * stride + offsets[n] + (i % size)] = values[i];
  const buffer = new Buffer(mesh.getEngine(), data, false, stride);
  for (const [n, { kind, size }] of columns.entries())
    mesh.geometry?.setVerticesBuffer(
      new VertexBuffer(mesh.getEngine(), buffer, kind, { stride, offset: offsets[n], size, takeBufferOwnership: true }),
      count,
    );
}
