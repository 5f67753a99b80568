import type { Asset } from '../core/index.js';

/** What the loader notes on a node or an animation group. Clones share their metadata, so they carry it too. */
export interface Tag {
  /** Or why the file's dynamics cannot be used. */
  asset: Asset | Error;
  /** Its number in the glTF file. */
  index: number;
  /** Whether it is a mesh that deforms. */
  deforms?: boolean;
  /** For a mesh with the baker's morph targets: the first of them. */
  firstTarget?: number;
  /** Whether it carries the glTF node's transform. */
  isNode?: boolean;
}

/** A symbol, so that the tag stays out of serialized scenes and the inspector. */
const TAG = Symbol.for('supple.tag');

type Tagged = { metadata: Record<symbol, Tag | undefined> | null };

export function tagOf(target: Tagged): Tag | undefined {
  return target.metadata?.[TAG];
}

export function addTag(target: Tagged, tag: Tag): void {
  target.metadata = { ...target.metadata, [TAG]: { ...tagOf(target), ...tag } };
}
