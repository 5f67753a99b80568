/**
 * A file that is not a baked asset, or no longer a sound one.
 *
 * @example
 * try {
 *   readAsset(bytes);
 * } catch (error) {
 *   if (!(error instanceof AssetError)) throw error;
 *   console.warn(`This character cannot be used: ${error.message}`);
 * }
 */
export class AssetError extends Error {
  override name = 'AssetError';
}

export function damaged(what: string): AssetError {
  return new AssetError(`The asset is damaged: ${what}. Copy it again, or bake it again.`);
}
