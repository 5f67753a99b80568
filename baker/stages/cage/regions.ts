import { clamp } from '../../../shared/algebra/vector.js';
import { InputError, type RecipePath } from '../../base/errors.js';
import { cornersOf } from '../../base/geometry/tetrahedra.js';
import { quote, suggest } from '../../base/wording.js';
import type { Recipe } from '../../model/recipe/schema.js';
import { numbersOf } from '../../model/surface/accessors.js';
import type { Selector } from '../../physics/cage/selection.js';

const FACTORS = { soft: 0.2, stiff: 5, rigid: 200 };

/** Paint is on the surface; a cage vertex that carries none takes the mean of its neighbours. */
function spreadInward({ cage }: Selector, sums: Float64Array, weights: Float64Array): Float64Array {
  for (let spreading = true; spreading; ) {
    spreading = false;
    const known = weights.map((weight, vertex) => (weight > 0 ? sums[vertex] / weight : -1));
    for (let t = 0; t < cage.young.length; t++) {
      const corners = cornersOf(cage.tetrahedra, t);
      for (const vertex of corners.filter((corner) => known[corner] < 0)) {
        for (const source of corners.filter((corner) => known[corner] >= 0)) {
          sums[vertex] += known[source];
          weights[vertex]++;
          spreading = true;
        }
      }
    }
  }
  return sums.map((sum, vertex) => sum / (weights[vertex] || 1));
}

function painted(selector: Selector, attribute: string, channel: number, path: RecipePath): Float64Array {
  const { surface, cage } = selector;
  const known = [...new Set(surface.parts.flatMap(({ primitive }) => primitive.listSemantics()))];
  if (!known.includes(attribute))
    throw new InputError(`no mesh has the attribute ${quote(attribute)}. ${suggest(attribute, known)}`, { path });
  const [sums, weights] = [new Float64Array(cage.masses.length), new Float64Array(cage.masses.length)];
  for (const { primitive, first, count } of surface.parts.filter(({ holder }) => holder === undefined)) {
    const accessor = primitive.getAttribute(attribute);
    const [values, width] = [numbersOf(accessor), accessor?.getElementSize() ?? 4];
    if (channel >= width)
      throw new InputError(`${quote(attribute)} has no channel ${channel}. Use one below ${width}.`, { path });
    for (let i = 0; i < count; i++) {
      const blend = cage.embedding[first + i];
      for (let corner = 0; corner < blend.vertices.length; corner++) {
        const weight = Math.abs(blend.weights[corner]) + 1e-6;
        sums[blend.vertices[corner]] += weight * clamp(values[i * width + channel] || 0, 0, 1);
        weights[blend.vertices[corner]] += weight;
      }
    }
  }
  if (!sums.some(Boolean))
    throw new InputError(
      `${quote(attribute)} is zero everywhere, so it selects nothing. Paint it, or choose another channel.`,
      { path },
    );
  return spreadInward(selector, sums, weights);
}

/** Of the factor on the stiffness at each cage vertex. Factors blend by these where a region ends or paint fades. */
export function regionLogarithms(selector: Selector, regions: Recipe['regions'] = []): Float64Array {
  const { cage } = selector;
  const logarithms = new Float64Array(cage.masses.length);
  for (const [i, { at, attribute = '', channel = 0, stiffness }] of regions.entries()) {
    const factor = typeof stiffness === 'number' ? stiffness : FACTORS[stiffness];
    const shares = at ? new Float64Array(logarithms.length) : painted(selector, attribute, channel, ['regions', i]);
    const selected = at && selector.select(at, `region ${i + 1}`, ['regions', i, 'at']);
    for (const vertex of selected ? [...selected.cage, ...selector.carriersOf(selected.visible)] : [])
      shares[vertex] = 1;
    for (const [vertex, share] of shares.entries())
      logarithms[vertex] += share * (Math.log(factor) - logarithms[vertex]);
  }
  return logarithms;
}

/** A factor on each tetrahedron's stiffness. */
export function regionFactors({ cage }: Selector, logarithms: Float64Array): Float64Array {
  return cage.young.map((_, t) =>
    Math.exp(Array.from(cornersOf(cage.tetrahedra, t)).reduce((sum, vertex) => sum + logarithms[vertex] / 4, 0)),
  );
}
