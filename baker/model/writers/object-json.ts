// The JSON of the objects that a bake may change: each as the file had it, with the document's fields laid over that.
import type {
  Accessor,
  Animation,
  AnimationChannel,
  Document,
  ExtensibleProperty,
  GLTF,
  Mesh,
  Node,
  Primitive,
  PrimitiveTarget,
} from '@gltf-transform/core';
import { TARGET_PREFIX } from '../../../shared/format/dynamics.js';
import { type ChannelTarget, resolveTarget } from '../../../shared/format/glb.js';
import { DRACO, POINTER } from '../readers/gltf-extensions.js';
import { type JsonObject, rawJson } from '../readers/raw-extensions.js';
import { isEmpty, isObject, omit, omitExtensions, WRAPPED_EXTRAS } from '../readers/raw-fields.js';
import { ownTargetCount } from '../surface/part.js';

type Indices = Map<Accessor | Mesh | Node | null, number>;

/** A field is left out at these values, unless the file had it. */
const DEFAULTS: Record<string, string> = {
  name: '""',
  translation: '[0,0,0]',
  rotation: '[0,0,0,1]',
  scale: '[1,1,1]',
  mode: '4',
  interpolation: '"LINEAR"',
};

const indicesOf = <T>(items: T[]) => items.map((item, index): [T, number] => [item, index]);

function overlay(property: ExtensibleProperty, fields: JsonObject, extras = property.getExtras()): JsonObject {
  const json = { ...rawJson(property) };
  for (const [field, value] of Object.entries({ name: property.getName(), ...fields })) {
    if (field === 'name' && !value) continue;
    // glTF allows no empty list.
    if (Array.isArray(value) && value.length === 0) json[field] = undefined;
    else if (field in json || !(field in DEFAULTS && JSON.stringify(value) === DEFAULTS[field])) json[field] = value;
  }
  if (!isEmpty(extras)) json.extras = isObject(json.extras) ? extras : { ...extras, [WRAPPED_EXTRAS]: json.extras };
  return json;
}

/** The extras of a mesh or a primitive, with the names of the mesh's own targets as given, and then the baker's. */
function withTargetNames(holder: Mesh | Primitive, mesh: Mesh): JsonObject {
  const [primitive] = mesh.listPrimitives();
  const extras = holder.getExtras();
  const lists = [holder, primitive].map((one) => one?.getExtras().targetNames);
  const given = lists.find(Array.isArray) ?? [];
  const own = ownTargetCount(mesh);
  const names = primitive?.listTargets().map((target, i) => (i < own ? given[i] : undefined) ?? target.getName()) ?? [];
  const wasBaked = given.some((name) => String(name).startsWith(TARGET_PREFIX));
  // Some tools name targets in each primitive, as VRM 0.x does.
  const isNamedHere = holder === mesh || Array.isArray(extras.targetNames);
  if (!isNamedHere || (names.length === own && !wasBaked)) return extras;
  return names.length > 0 ? { ...extras, targetNames: names } : omit(extras, ['targetNames']);
}

function meshJson(mesh: Mesh, indices: Indices): JsonObject {
  const attributesOf = (holder: Primitive | PrimitiveTarget) =>
    Object.fromEntries(holder.listSemantics().map((name) => [name, indices.get(holder.getAttribute(name))]));
  const primitives = mesh.listPrimitives().map((primitive) => {
    const fields = {
      attributes: attributesOf(primitive),
      indices: indices.get(primitive.getIndices()),
      mode: primitive.getMode(),
      targets: primitive.listTargets().map(attributesOf),
    };
    return omitExtensions(overlay(primitive, fields, withTargetNames(primitive, mesh)), [DRACO]);
  });
  return overlay(mesh, { primitives, weights: mesh.getWeights() }, withTargetNames(mesh, mesh));
}

/** A node that is animated may not have a matrix. */
function nodeJson(node: Node, isAnimated: boolean, indices: Indices): JsonObject {
  const transform = { translation: node.getTranslation(), rotation: node.getRotation(), scale: node.getScale() };
  return overlay(node, {
    ...(rawJson(node).matrix && !isAnimated ? {} : { ...transform, matrix: undefined }),
    children: node.listChildren().map((child) => indices.get(child)),
    mesh: indices.get(node.getMesh()),
    weights: node.getWeights(),
  });
}

/** A pointer stays one, unless it says less than the channel now does. */
function targetJson(channel: AnimationChannel, indices: Indices): object {
  const { target = { path: '' } } = rawJson<{ target: ChannelTarget }>(channel);
  const [node, path] = [indices.get(channel.getTargetNode()), channel.getTargetPath()];
  const given = resolveTarget(target);
  if (node === undefined || (node === given.node && path === given.path)) return target;
  return { ...omitExtensions(target, [POINTER]), node, path };
}

function animationJson(animation: Animation, indices: Indices): JsonObject {
  const samplers = animation.listSamplers();
  const samplerIndices = new Map<unknown, number>(indicesOf(samplers));
  return overlay(animation, {
    samplers: samplers.map((sampler) =>
      overlay(sampler, {
        input: indices.get(sampler.getInput()),
        output: indices.get(sampler.getOutput()),
        interpolation: sampler.getInterpolation(),
      }),
    ),
    channels: animation
      .listChannels()
      .map((channel) =>
        overlay(channel, { sampler: samplerIndices.get(channel.getSampler()), target: targetJson(channel, indices) }),
      ),
  });
}

/** The scenes, nodes, meshes and animations. What the baker adds to a list comes after what the file had. */
export function writeObjects(document: Document, accessors: Map<Accessor | null, number>): Partial<GLTF.IGLTF> {
  const root = document.getRoot();
  const indices: Indices = new Map([...accessors, ...indicesOf(root.listNodes()), ...indicesOf(root.listMeshes())] as [
    Node,
    number,
  ][]);
  const channels = root.listAnimations().flatMap((animation) => animation.listChannels());
  const animated = new Set(
    channels.filter((one) => one.getTargetPath() !== 'weights').map((one) => one.getTargetNode()),
  );
  return {
    scenes: root
      .listScenes()
      .map((scene) => overlay(scene, { nodes: scene.listChildren().map((node) => indices.get(node)) })),
    nodes: root.listNodes().map((node) => nodeJson(node, animated.has(node), indices)),
    meshes: root.listMeshes().map((mesh) => meshJson(mesh, indices)),
    animations: root.listAnimations().map((animation) => animationJson(animation, indices)),
  } as object;
}
