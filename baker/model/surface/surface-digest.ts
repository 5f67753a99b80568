import { digestOf } from '../../base/digest.js';
import type { Surface } from './surface.js';

const digests = new WeakMap<Surface, string>();

/** Stands for a surface's shape, skin and skeleton in a key of the cache. */
export function surfaceDigest(surface: Surface): string {
  const { frame, positions, triangles, flesh, skin, skeleton, parts } = surface;
  const digest =
    digests.get(surface) ??
    digestOf(
      [frame, positions, triangles, flesh, skeleton],
      skin.flatMap((list) => [list.length, ...list.flatMap(({ bone, weight }) => [bone, weight])]),
      parts.map(({ first, count, holder, follows, skinned }) => [first, count, holder, follows, skinned]),
    );
  digests.set(surface, digest);
  return digest;
}
