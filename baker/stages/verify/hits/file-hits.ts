import type { Asset } from '../../../../runtime/core/index.js';
import type { HitReport } from '../../../base/report.js';
import { readGltf } from '../../../model/readers/gltf.js';
import { shownMeshNodes, surfaceOf } from '../../../model/surface/surface.js';
import { measureHits } from './measure-hits.js';

/** The figures of a bake's report, measured again on a file of any format. */
export async function hitsOfFile(asset: Asset, bytes: Uint8Array, path: string): Promise<HitReport> {
  const document = await readGltf(bytes, path);
  const all = document.getRoot().listNodes();
  const { meshes, unmorphed = [] } = asset.dynamics;
  const baked = new Set([...meshes.map(({ node }) => node), ...unmorphed].map((index) => all[index]));
  const surface = surfaceOf(document, { body: shownMeshNodes(document).filter((node) => baked.has(node)) });
  return (await measureHits(asset, document, surface)).report;
}
