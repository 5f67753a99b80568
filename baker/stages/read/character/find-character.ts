import type { Document, Node } from '@gltf-transform/core';
import type { Recipe } from '../../../model/recipe/schema.js';
import { triangleCountOf } from '../../../model/surface/part.js';
import {
  checkCounts,
  type Follower,
  isInstanced,
  listedMeshNodes,
  movingNodes,
  primitivesOf,
  type SurfaceMeshes,
  shownMeshNodes,
} from '../../../model/surface/surface.js';
import { boxAround, diagonalOf, overlap } from './box.js';
import { declaredLevels, namedLevels } from './levels.js';
import { isStill, type PlacedMesh, placeMesh } from './placed-mesh.js';
import { countsVertices, neededBy } from './recipe-needs.js';
import { otherCharacters } from './rigs.js';
import { floorsAmong, surroundingsAmong } from './scenery.js';
import { isCollider, isHidden } from './unseen.js';

/** What a mesh was taken for, if not for a part of the character. */
export type Guess = 'collider' | 'hidden' | 'level' | 'character' | 'scenery';

export interface Character extends Required<SurfaceMeshes> {
  /** For each mesh that is not of the body, followers included. */
  guesses: Map<Node, Guess>;
  /** Those of `EXT_mesh_gpu_instancing`, which cannot deform. */
  instanced: Node[];
}

/** A lower level's diagonal is under this many of the body's. A larger one is of something else, such as the floor. */
const LEVEL_SIZE = 1.5;

/** Applies each rule to the meshes that the earlier ones left. `included` are of the body, whatever a rule says. */
function guessAll(document: Document, recipe: Recipe, meshes: PlacedMesh[], included: Set<Node>) {
  const guesses = new Map<PlacedMesh, Guess>();
  let body = meshes;
  const apply = (guess: Guess, candidates: PlacedMesh[]) => {
    const found = new Set(candidates.filter(({ node }) => !included.has(node)));
    const rest = body.filter((mesh) => !found.has(mesh));
    // A file whose only character is hidden, or oddly named, is still a file of that character.
    const takesRig = guess !== 'scenery' && rest.every(isStill) && [...found].some(({ skinned }) => skinned);
    if (rest.length === 0 || takesRig) return;
    for (const mesh of found) guesses.set(mesh, guess);
    body = rest;
  };
  const where = (test: (node: Node) => boolean) => body.filter(({ node }) => test(node));
  const methods = Object.values(recipe.clips ?? {}).map(({ method }) => method);
  const mayBeCloth = recipe.cage?.kind === 'sheet' || methods.includes('shell') || methods.includes('simulate');
  apply('collider', where(isCollider));
  apply('hidden', where(isHidden));
  const nodes = body.map(({ node }) => node);
  const levels = new Set([...namedLevels(nodes), ...declaredLevels(document, nodes).map(({ node }) => node)]);
  // A shell is subdivided and solved mesh by mesh, so its levels are shells too.
  if (!methods.includes('shell'))
    apply(
      'level',
      where((node) => levels.has(node)),
    );
  apply('scenery', floorsAmong(body, !mayBeCloth));
  apply(
    'character',
    otherCharacters(
      document,
      body.filter((mesh) => !isStill(mesh)),
    ),
  );
  apply('scenery', surroundingsAmong(body));
  // With what stood around it gone, a floor is easier to tell.
  apply('scenery', floorsAmong(body, !mayBeCloth));
  for (const mesh of neededBy(recipe, [...guesses.keys()], body)) guesses.delete(mesh);
  return guesses;
}

/** Tells a file's character from the rest of it. What the recipe excludes is left out, and what it includes is kept. */
export function findCharacter(document: Document, recipe: Recipe): Character {
  const excluded = listedMeshNodes(document, recipe.exclude?.meshes ?? [], 'exclude');
  const included = listedMeshNodes(document, recipe.include?.meshes ?? [], 'include');
  const shown = new Set(shownMeshNodes(document));
  const wanted = [...shown].filter((node) => !excluded.has(node));
  const instanced = wanted.filter(isInstanced);
  const nodes = wanted.filter((node) => !isInstanced(node));
  const outsideScene = (of: Node[]) =>
    declaredLevels(document, of).filter(({ node }) => !shown.has(node) && !excluded.has(node) && !isInstanced(node));
  const all = [...nodes, ...outsideScene(nodes).map(({ node }) => node)];
  if (all.length < 2 || countsVertices(recipe)) return { body: nodes, followers: [], guesses: new Map(), instanced };

  checkCounts(all);
  const moving = movingNodes(document);
  const placeAll = (some: Follower[]) =>
    some.filter(({ node }) => primitivesOf(node).some(triangleCountOf)).map((one) => placeMesh(one, moving));
  const meshes = placeAll(nodes.map((node) => ({ node })));
  const guessed = guessAll(document, recipe, meshes, included);
  const own = meshes.filter((mesh) => !guessed.has(mesh));
  const bones = new Set(own.flatMap(({ carriers }) => [...carriers]));
  const isCarried = ({ carriers }: PlacedMesh) => [...carriers].every((node) => bones.has(node));
  const around = boxAround(own);
  const isWithin = (mesh: PlacedMesh) => overlap(mesh, around) && diagonalOf(mesh) < LEVEL_SIZE * diagonalOf(around);
  const canFollow = (mesh: PlacedMesh) => isCarried(mesh) && (mesh.skinned || isWithin(mesh));

  const followers: PlacedMesh[] = [];
  for (const [mesh, guess] of guessed) {
    // A hidden garment may be shown later. Hidden gear goes with its bone as it is.
    if ((guess === 'level' || (guess === 'hidden' && mesh.skinned)) && canFollow(mesh)) followers.push(mesh);
    // A level that other nodes move than the finest needs flesh of its own.
    else if (guess === 'level' && !isStill(mesh) && isWithin(mesh)) guessed.delete(mesh);
  }
  const guesses = new Map([...guessed].map(([{ node }, guess]) => [node, guess]));
  const body = nodes.filter((node) => !guesses.has(node));
  for (const mesh of placeAll(outsideScene(body))) {
    guesses.set(mesh.node, 'level');
    if (canFollow(mesh)) followers.push(mesh);
  }
  return { body, followers: followers.map(({ node, parent }) => ({ node, parent })), guesses, instanced };
}
