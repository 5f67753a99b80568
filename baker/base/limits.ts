import { MAX_RANK } from '../../shared/format/dynamics.js';
import { InputError } from './errors.js';

/**
 * Input past any of these is refused before the work starts.
 *
 * @example
 * const isTooLarge = bytes.byteLength > LIMITS.fileBytes;
 */
export const LIMITS = {
  fileBytes: 500_000_000,
  unpackedBytes: 2_000_000_000,
  recipeBytes: 10_000_000,
  vertices: 1_000_000,
  triangles: 2_000_000,
  polygonCorners: 10_000,
  lineLength: 16_000_000,
  tetrahedra: 300_000,
  resolution: 128,
  rank: MAX_RANK,
  clipSeconds: 300,
  totalSeconds: 3600,
  bones: 1024,
  sheetVertices: 60_000,
  subdivisions: 6,
  regions: 1000,
  motionShapes: 128,
  unreducedTetrahedra: 3000,
} as const;

export function checkLimit(count: number, limit: number, what: string, remedy: string, place?: string): void {
  if (count <= limit) return;
  const [found, most] = [Math.ceil(count), limit].map((number) => number.toLocaleString('en-US'));
  throw new InputError(`${found} ${what} are past the limit of ${most}. ${remedy}`, { place });
}
