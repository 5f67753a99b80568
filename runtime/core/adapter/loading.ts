import { AssetError } from '../../../shared/format/asset-error.js';
import { type BakerMark, type ChannelTarget, resolveTarget } from '../../../shared/format/glb.js';
import { type Asset, readAsset } from '../asset/asset.js';

/**
 * A URL, or the bytes of a baked file.
 *
 * @example
 * const source: LoadSource = new URL('./fox.supple.glb', import.meta.url);
 * const fox = await world.load(source);
 */
export type LoadSource = string | URL | ArrayBuffer | ArrayBufferView;

async function bytesOf(source: LoadSource): Promise<ArrayBuffer | ArrayBufferView> {
  if (typeof source !== 'string' && !(source instanceof URL)) return source;
  const response = await fetch(source);
  if (!response.ok) throw new AssetError(`The server answered ${response.status}. Check the URL.`);
  const bytes = await response.arrayBuffer();
  // A development server answers with the game's own page for a file that it does not have.
  if (/^\s*</.test(new TextDecoder().decode(bytes.slice(0, 16))))
    throw new AssetError(
      'The server sent a web page. Check the URL, and that the file is in the folder that it serves.',
    );
  return bytes;
}

export async function fetchAsset(source: LoadSource): Promise<{ bytes: Uint8Array; asset: Asset }> {
  try {
    const data = await bytesOf(source);
    const asset = readAsset(data);
    const isView = ArrayBuffer.isView(data);
    return {
      asset,
      bytes: isView ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength) : new Uint8Array(data),
    };
  } catch (error) {
    const isUrl = typeof source === 'string' || source instanceof URL;
    throw error instanceof AssetError && isUrl
      ? new AssetError(`${String(source).slice(0, 200)}: ${error.message}`)
      : error;
  }
}

/**
 * Whether an engine has to play a channel, given that the adapter sets the baker's morph targets. Most channels of
 * weights hold nothing else, and one that a keyed pose added would also set the game's own blend shapes.
 */
export function isEngineChannel(
  asset: Asset,
  { target, extras }: { target: ChannelTarget; extras?: { supple?: BakerMark } },
): boolean {
  const { dynamics } = asset;
  const { node, path } = resolveTarget(target);
  if (path !== 'weights') return true;
  const isAdded = dynamics.rig.turns && extras?.supple && extras.supple.original === undefined;
  return !isAdded && !dynamics.meshes.some((mesh) => mesh.node === node && mesh.firstTarget === 0);
}

/** Engines' copies of each source, which its characters share while any of them lives. */
export class SharedFiles<File extends { dispose(): void }> {
  private readonly files = new Map<LoadSource, { loading: Promise<File>; users: number }>();

  constructor(private readonly load: (source: LoadSource) => Promise<File>) {}

  /** Makes something of a source's file. Unless `make` throws, what it made has to call `release` in the end. */
  async use<T>(source: LoadSource, make: (file: File, release: () => void) => T): Promise<T> {
    const key = source instanceof URL ? source.href : source;
    const entry = this.files.get(key) ?? { loading: this.load(key), users: 0 };
    this.files.set(key, entry);
    entry.users++;
    let file: File | undefined;
    const release = () => {
      if (--entry.users > 0) return;
      this.files.delete(key);
      file?.dispose();
    };
    try {
      file = await entry.loading;
      return make(file, release);
    } catch (error) {
      release();
      throw error;
    }
  }
}
