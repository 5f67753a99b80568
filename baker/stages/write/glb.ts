import type { Document } from '@gltf-transform/core';
import { embedDynamics } from '../../../shared/format/codec.js';
import type { Dynamics } from '../../../shared/format/dynamics.js';
import { packGlb, unpackGlb } from '../../../shared/format/glb.js';
import { createIo } from '../../model/readers/gltf.js';
import { compressMeshes } from './compress.js';

/** One self-contained file, whose bytes depend only on the document and the dynamics. */
export async function writeGlb(document: Document, dynamics: Dynamics, compress: boolean): Promise<Uint8Array> {
  const root = document.getRoot();
  const [buffer = document.createBuffer(), ...others] = root.listBuffers();
  for (const accessor of root.listAccessors()) accessor.setBuffer(buffer);
  for (const other of others) other.dispose();
  // The runtime reads animations without a glTF library, and only plain accessors.
  for (const sampler of root.listAnimations().flatMap((animation) => animation.listSamplers())) {
    sampler.getInput()?.setSparse(false);
    sampler.getOutput()?.setSparse(false);
  }
  const plain = embedDynamics(unpackGlb(await createIo().writeBinary(document)), dynamics);
  const glb = compress ? await compressMeshes(plain) : plain;
  return packGlb({ ...glb, json: Object.assign(glb.json, { asset: { ...root.getAsset(), generator: 'Supple' } }) });
}
