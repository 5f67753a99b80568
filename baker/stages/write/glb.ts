import type { Document, GLTF } from '@gltf-transform/core';
import { embedDynamics } from '../../../shared/format/codec.js';
import type { Dynamics } from '../../../shared/format/dynamics.js';
import { type Glb, packGlb, unpackGlb } from '../../../shared/format/glb.js';
import { createIo } from '../../model/readers/gltf.js';
import { sourceFileOf } from '../../model/readers/source-file.js';
import { updateFile } from '../../model/writers/updated-file.js';
import { compressMeshes } from './compress.js';

/** For a model that came in another format. */
async function writeNewFile(document: Document): Promise<Glb> {
  const root = document.getRoot();
  const [buffer] = root.listBuffers();
  for (const accessor of root.listAccessors()) accessor.setBuffer(buffer);
  return unpackGlb(await createIo().writeBinary(document));
}

function withChunks(glb: Uint8Array, chunks: Uint8Array): Uint8Array {
  const whole = new Uint8Array(glb.length + chunks.length);
  whole.set(glb);
  whole.set(chunks, glb.length);
  new DataView(whole.buffer).setUint32(8, whole.length, true);
  return whole;
}

/** One self-contained file, whose bytes depend only on the document, its source and the dynamics. */
export async function writeGlb(document: Document, dynamics: Dynamics, compress: boolean): Promise<Uint8Array> {
  const source = sourceFileOf(document);
  const plain = embedDynamics(source ? updateFile(document, source) : await writeNewFile(document), dynamics);
  const glb = compress ? await compressMeshes(plain) : plain;
  const asset = { ...(glb.json as GLTF.IGLTF).asset, generator: 'Supple' };
  const bytes = packGlb({ ...glb, json: Object.assign(glb.json, { asset }) });
  return source?.trailer.length ? withChunks(bytes, source.trailer) : bytes;
}
