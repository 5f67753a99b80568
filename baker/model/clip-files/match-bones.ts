import { distance } from 'fastest-levenshtein';
import { leastBy } from '../../base/collections.js';
import { digestOf } from '../../base/digest.js';
import { InputError } from '../../base/errors.js';
import { listed, quote } from '../../base/wording.js';
import { chainTo, type Rig } from './rig.js';
import { holds, type RigClip } from './rig-clip.js';

/** For a node of the model, the node of the clips' file that it follows. Parents come first. */
export type Matches = Map<number, number>;

/** Starts the key of a node without a name, which is known by the shape of its branch and by its parent. */
const NAMELESS = '#';
const LONGEST_PREFIX = 40;
const LONGEST_KEY = 200;
/** Bones whose nearest names a refusal gives. */
const LISTED = 6;

/** A name without its namespace, letter case or punctuation: `mixamorig:Left_Arm` is "leftarm". */
function keyOf(name: string): string {
  const own = name.slice(-LONGEST_KEY).split(/[:|/]/).at(-1) ?? '';
  const letters =
    own
      .normalize('NFC')
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu) ?? [];
  return letters.join('').replace(/^mixamorig\d*/, '');
}

/** For each node, a key that is the same for branches of the same shape. */
function branchKeys(rig: Rig): string[] {
  const children = rig.map((): string[] => []);
  const keys: string[] = [];
  for (let node = rig.length - 1; node >= 0; node--) {
    keys[node] = NAMELESS + digestOf(children[node].sort());
    children[rig[node].parent]?.push(keys[node]);
  }
  return keys;
}

/** A rig's keys: as they are, and without each start that most of its bones share, such as "bip01". */
function spellingsOf(rig: Rig): string[][] {
  const branches = branchKeys(rig);
  const keys = rig.map(({ name }, node) => keyOf(name) || branches[node]);
  const bones = keys.filter((_, node) => rig[node].isBone).sort();
  // What over half of a sorted list starts with, its middle starts with too.
  const middle = bones[bones.length >> 1] ?? '';
  const spellings = [keys];
  for (let length = 1; length < Math.min(LONGEST_PREFIX, middle.length); length++) {
    const prefix = middle.slice(0, length);
    if (2 * bones.filter((key) => key.startsWith(prefix)).length <= bones.length) break;
    // A number alone is no name: "bone1" is not "joint1".
    const isPrefixed = (key: string) => key.startsWith(prefix) && /\p{L}/u.test(key.slice(length));
    spellings.push(keys.map((key) => (isPrefixed(key) ? key.slice(length) : key)));
  }
  return spellings;
}

/** The spelling of each rig's names in which most agree. */
function commonSpelling(model: Rig, file: Rig): string[][] {
  const theirs = spellingsOf(file);
  const pairs = spellingsOf(model).flatMap((own) => theirs.map((other) => [own, other]));
  return leastBy(pairs, ([own, other]) => {
    const known = new Set(other);
    return -own.filter((key) => known.has(key)).length;
  });
}

/** Of nodes that share a name, bones come before meshes, and then the one under the parent's match. */
export function matchBones(model: Rig, file: Rig, clips: RigClip[]): Matches {
  const [own, theirs] = commonSpelling(model, file);
  const free = new Map<string, Set<number>>();
  for (const [node, key] of theirs.entries()) free.set(key, (free.get(key) ?? new Set()).add(node));
  const driven = new Set(clips.flatMap(({ tracks }) => [...tracks.keys()]));
  const matches: Matches = new Map();
  const bonesFirst = [...model.keys()].sort((a, b) => Number(model[b].isBone) - Number(model[a].isBone));
  for (const node of bonesFirst) {
    const { name, parent, isBone } = model[node];
    const candidates = free.get(own[node]);
    if (!candidates?.size) continue;
    const chosen = leastBy(candidates, (other) =>
      [
        file[other].isBone === isBone,
        file[other].parent === matches.get(parent),
        file[other].name === name,
        driven.has(other),
      ].reduce((cost, agrees) => 2 * cost + Number(!agrees), 0),
    );
    const isUnderMatch = file[chosen].parent === matches.get(parent);
    const isTop = !model[parent]?.isBone && model.some((other) => other.parent === node);
    if (own[node].startsWith(NAMELESS) && !isUnderMatch && !isTop) continue;
    candidates.delete(chosen);
    matches.set(node, chosen);
  }
  return new Map([...matches].sort(([a], [b]) => a - b));
}

/** The names of the nodes that the clips move in vain. An armature that moves hands its motion down, so it is none. */
export function unmatchedBones(file: Rig, clips: RigClip[], matches: Matches): string[] {
  const matched = new Set(matches.values());
  const isArmature = (node: number) =>
    2 * [...matched].filter((other) => chainTo(file, other).includes(node)).length > matched.size &&
    !chainTo(file, node).some((above) => matched.has(above));
  const moves = (node: number) =>
    clips.some(({ tracks }) =>
      Object.entries(tracks.get(node) ?? {}).some(
        ([path, track]) => !holds(track, path === 'weights' ? undefined : file[node].rest[path as 'scale']),
      ),
    );
  return file.flatMap(({ name }, node) => (!matched.has(node) && moves(node) && !isArmature(node) ? [name] : []));
}

/** The matched bones that hang from a bone which, in the file, they do not hang from. */
function misplacedBones(model: Rig, file: Rig, matches: Matches): number[] {
  return [...matches].flatMap(([node, other]) => {
    const parent = matches.get(model[node].parent);
    return parent === undefined || chainTo(file, other).includes(parent) ? [] : [node];
  });
}

/** Throws unless half of what the clip drives is in the model, or it drives half of the model's bones. */
export function checkFit(model: Rig, file: Rig, clip: RigClip, matches: Matches): void {
  const fail = (reason: string) => new InputError(`the clip ${quote(clip.name)} does not fit the model: ${reason}`);
  const matched = new Set(matches.values());
  const driven = [...clip.tracks.keys()];
  const missing = driven.filter((node) => !matched.has(node));
  const found = driven.length - missing.length;
  const bones = model.filter(({ isBone }) => isBone).map(({ name }) => name);
  if (found < missing.length && 2 * found <= bones.length) {
    if (bones.length < 2) throw fail('the model has no skeleton. Export it with its rig and its skin.');
    const nearest = missing.slice(0, LISTED).map((node) => {
      const { name } = file[node];
      const near = leastBy(bones, (bone) => distance(keyOf(name), keyOf(bone)) / (keyOf(name) + keyOf(bone)).length);
      return `${quote(name)} (nearest: ${quote(near ?? '')})`;
    });
    throw fail(
      `${missing.length} of the ${driven.length} bones that it moves have no match, such as ${nearest.join(', ')}. Give the bones the model's names, or export the clip from the model's own rig.`,
    );
  }
  const misplaced = misplacedBones(model, file, matches);
  if (2 * misplaced.length > matches.size) {
    throw fail(
      `its bones have the model's names, but hang from other parents: ${listed(misplaced.map((node) => quote(model[node].name)))}. Export the clip from the model's own rig.`,
    );
  }
}
