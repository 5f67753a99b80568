/** A file that is not a baked asset, or no longer a sound one. */
export class AssetError extends Error {
  override name = 'AssetError';
}

export function damaged(what: string): AssetError {
  return new AssetError(`The asset is damaged: ${what}. Copy it again, or bake it again.`);
}
