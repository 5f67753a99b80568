// Bends the model's rest pose until each bone points as the file's does, so that a T pose and an A pose can be compared.
import { type mat3, quat, vec3 } from 'gl-matrix';
import { leastBy } from '../../base/collections.js';
import type { Pair, Pairing } from './pairing.js';
import { worldsOf } from './rig.js';
import { angleBetween, DEGREE, inverse, minus, NO_TURN, product, turned, unit } from './transform.js';

export interface Alignment {
  /** For each pair: the rotation from the axes of the model's bone to those of the file's. */
  axes: Map<Pair, quat>;
  /** The sum of the angles by which the joints below the hips had to bend. */
  bendSum: number;
  /** Their mean by the length of the bones, between the rest poses even where the bound ones gave the axes. */
  restBend: number;
}

/** From a bone to a child: in the model, and in the file. */
type Spoke = [own: vec3, other: vec3];

/** Directions with a smaller sine between them do not span a plane. */
const LEAST_SINE = 0.1;
/** Rigs set their hips and shoulders in different places. A turn this small that still does not fit them is no pose. */
const BUILD = { misfit: DEGREE, turn: 25 * DEGREE };

const cross = (a: vec3, b: vec3) => vec3.cross([0, 0, 0], a, b);

function frameOf(first: vec3, second: vec3): quat {
  const [x, z] = [unit(first), unit(cross(first, second))];
  return product(quat.fromMat3([0, 0, 0, 1], [...x, ...cross(z, x), ...z] as mat3));
}

/** The line between the two spokes that are most alike in length: across the hips or the shoulders. */
function acrossOf(spokes: Spoke[]): Spoke[] {
  const twins = spokes.flatMap((a, i) => spokes.slice(i + 1, i + 9).map((b) => [a, b]));
  if (twins.length < 2) return [];
  const [a, b] = leastBy(twins, ([[one], [two]]) => Math.abs(Math.log(vec3.length(one) / vec3.length(two))));
  return [[minus(a[0], b[0]), minus(a[1], b[1])]];
}

/** The turn of a bone that lays its spokes along the file's. A single one leaves the twist as `inherited` has it. */
function turnOf(spokes: Spoke[], inherited: quat): quat {
  if (spokes.length === 0) return inherited;
  const [first, ...others] = [...acrossOf(spokes), ...spokes];
  const second = others.find((spoke) =>
    spoke.every((line, side) => vec3.length(cross(unit(line), unit(first[side]))) > LEAST_SINE),
  );
  if (!second) {
    const [own, other] = spokes[0];
    return product(quat.rotationTo([0, 0, 0, 1], unit(turned(inherited, own)), unit(other)), inherited);
  }
  const turn = product(frameOf(first[1], second[1]), inverse(frameOf(first[0], second[0])));
  const fits = spokes.every(([own, other]) => vec3.angle(turned(turn, own), other) < BUILD.misfit);
  return fits || angleBetween(turn, inherited) > BUILD.turn ? turn : inherited;
}

function align({ model, file, pairs, hips }: Pairing, facing: quat, isBound: boolean): Alignment {
  const [ownWorld, otherWorld] = [worldsOf(model, isBound), worldsOf(file, isBound)];
  const turns = new Map<Pair | undefined, quat>([[undefined, inverse(facing)]]);
  const axes = new Map<Pair, quat>();
  let [bendSum, weighted, length] = [0, 0, 0];
  for (const pair of pairs) {
    const [own, other] = [ownWorld(pair.own), otherWorld(pair.other)];
    const spokes = pair.children
      .filter(({ isRigid }) => isRigid)
      .sort((a, b) => b.count - a.count)
      .map(
        (child): Spoke => [
          minus(ownWorld(child.own).translation, own.translation),
          minus(otherWorld(child.other).translation, other.translation),
        ],
      );
    const inherited = turns.get(pair.parent) as quat;
    const turn = turnOf(spokes, inherited);
    turns.set(pair, turn);
    axes.set(pair, product(inverse(other.rotation), turn, own.rotation));
    if (pair === hips || spokes.length === 0) continue;
    const bend = angleBetween(turn, inherited);
    bendSum += bend;
    weighted += bend * vec3.length(spokes[0][0]);
    length += vec3.length(spokes[0][0]);
  }
  return { axes, bendSum, restBend: weighted / (length || 1) };
}

/**
 * `facing` turns the file's scene into the model's. A file's nodes may rest in any frame of its clip, so where it has a
 * skin, the poses in which the two were bound are tried too.
 */
export function alignPoses(pairing: Pairing, facing: quat = NO_TURN): Alignment {
  const atRest = align(pairing, facing, false);
  if (!pairing.file.some(({ bound }) => bound)) return atRest;
  const asBound = align(pairing, facing, true);
  return asBound.bendSum < atRest.bendSum - DEGREE ? { ...asBound, restBend: atRest.restBend } : atRest;
}
