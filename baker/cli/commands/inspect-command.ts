import { type Asset, AssetError, readAsset } from '../../../runtime/core/index.js';
import { versionOf } from '../../../shared/format/dynamics.js';
import { InputError } from '../../base/errors.js';
import { readBytes } from '../../base/files/read.js';
import { short } from '../../base/wording.js';
import { hitsOfFile } from '../../stages/verify/hits/file-hits.js';
import { plain } from '../console/terminal.js';
import { hitSummary } from '../reports/hit-summary.js';

const SHOWN_FREQUENCIES = 8;

export function openBaked(path: string): { asset: Asset; bytes: Uint8Array } {
  const bytes = readBytes(path);
  try {
    return { asset: readAsset(bytes), bytes };
  } catch (error) {
    throw error instanceof AssetError ? new InputError(error.message, { place: path }) : error;
  }
}

export async function inspectCommand(path: string, { json }: { json?: boolean }): Promise<void> {
  const { asset, bytes } = openBaked(path);
  const { size, mass, rank, dynamics } = asset;
  const frequencies = Array.from(dynamics.frequencies, (omega) => omega / (2 * Math.PI));
  const clips = dynamics.clips.map(({ name, duration, loop, keys }) => ({ name, duration, loop, keys }));
  const [meshes, bones] = [
    dynamics.meshes.length + (dynamics.unmorphed?.length ?? 0),
    dynamics.rig.bones.filter((node) => node >= 0).length,
  ];
  const facts = {
    file: path,
    bytes: bytes.length,
    version: versionOf(dynamics),
    size,
    mass,
    rank,
    targets: asset.targets,
    meshes,
    bones,
    frequencies,
    hits: await hitsOfFile(asset, bytes, path),
    clips,
  };
  const lines = [
    `${path}: format ${facts.version}, ${short(bytes.length / 1e6)} MB`,
    `size ${short(size)}, mass ${short(mass)} kg, rank ${rank}, ${meshes} deforming mesh${meshes === 1 ? '' : 'es'}, ${bones} bones, ${asset.targets} morph targets`,
    `frequencies (Hz): ${frequencies.slice(0, SHOWN_FREQUENCIES).map(short).join(', ')}`,
    hitSummary(facts.hits),
    clips.length > 0 ? 'clips:' : 'no clips',
    ...clips.map(({ name, duration, loop, keys }) => {
      const times = keys.length > 0 ? `, keys at ${keys.map(short).join(', ')}` : '';
      return `  ${name}: ${short(duration)} s${loop ? ', loops' : ''}${times}`;
    }),
  ];
  // JSON escapes control characters below the space only; the same escapes serve for the rest.
  process.stdout.write(`${(json ? JSON.stringify(facts, null, 2).split('\n') : lines).map(plain).join('\n')}\n`);
}
