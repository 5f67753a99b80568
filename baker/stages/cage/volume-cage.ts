import { InputError } from '../../base/errors.js';
import { atVertex } from '../../base/geometry/blend.js';
import { cornersOf, signedVolumes } from '../../base/geometry/tetrahedra.js';
import type { SourceModel } from '../../model/readers/model.js';
import type { VolumeMesh } from '../../model/readers/volume-mesh.js';
import { type Surface, toUnits } from '../../model/surface/surface.js';
import type { Cage } from '../../physics/cage/cage.js';

/** In size³. A tetrahedron under this has no inverse worth the name. */
const FLAT = 1e-16;

/** A model's own tetrahedra as its cage. `young` is in Pa and `masses` in kg/m³ × size³, or 1 for no material. */
export function cageOfVolume(volume: VolumeMesh, surface: Surface, sources: SourceModel['sources']): Cage {
  const { tetrahedra, materials } = volume;
  const positions = toUnits(volume.positions, surface.frame);
  const volumes = signedVolumes(positions, tetrahedra).map(Math.abs);
  const masses = new Float64Array(positions.length / 3);
  for (const [t, size] of volumes.entries()) {
    const corners = cornersOf(tetrahedra, t);
    if (!(size > FLAT)) {
      const numbers = Array.from(corners, (vertex) => volume.numbers[vertex]).join(', ');
      throw new InputError(`the element with vertices ${numbers} has no volume. Remove it, or mesh the model again.`);
    }
    for (const vertex of corners) masses[vertex] += (size * (materials?.[t].density ?? 1)) / 4;
  }
  return {
    positions,
    tetrahedra,
    young: volumes.map((_, t) => materials?.[t].young ?? 1),
    poisson: volumes.map((_, t) => materials?.[t].poisson ?? 0),
    masses,
    volume: volumes.reduce((sum, size) => sum + size),
    embedding: surface.parts.flatMap(({ primitive }) => sources?.get(primitive)?.map(atVertex) ?? []),
    boneShares: Array.from(masses, () => new Map([[0, 1]])),
    joints: [],
  };
}
