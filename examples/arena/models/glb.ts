// Writes surfaces, bones and clips as an ordinary GLB, as a modelling program would.
import { Color3 } from '@babylonjs/core/Maths/math.color.js';
import { Matrix } from '@babylonjs/core/Maths/math.vector.js';
import { type Accessor, Document, type GLTF, type Mesh, type Node, NodeIO } from '@gltf-transform/core';
import type { Clip } from './clips.js';
import { type Bone, restMatrixOf, rotationOf } from './skeleton.js';
import type { Surface } from './surface.js';

const KEYS_PER_SECOND = 30;

function accessor(document: Document, type: GLTF.AccessorType, values: number[], areWhole = false): Accessor {
  const [buffer] = document.getRoot().listBuffers();
  const array = areWhole ? new Uint16Array(values) : new Float32Array(values);
  return document.createAccessor('', buffer).setType(type).setArray(array);
}

function addMesh(document: Document, surfaces: Surface[], isSkinned: boolean): Mesh {
  const mesh = document.createMesh();
  for (const surface of surfaces) {
    const material = document
      .createMaterial(surface.name)
      .setBaseColorFactor([...Color3.FromHexString(surface.colour).toLinearSpace().asArray(), 1])
      .setMetallicFactor(0)
      .setRoughnessFactor(surface.roughness);
    const primitive = document
      .createPrimitive()
      .setMaterial(material)
      .setIndices(accessor(document, 'SCALAR', surface.indices, true))
      .setAttribute('POSITION', accessor(document, 'VEC3', surface.positions))
      .setAttribute('NORMAL', accessor(document, 'VEC3', surface.normals))
      .setAttribute('COLOR_0', accessor(document, 'VEC3', surface.colours));
    mesh.addPrimitive(primitive);
    if (!isSkinned) continue;
    primitive.setAttribute('JOINTS_0', accessor(document, 'VEC4', surface.joints, true));
    primitive.setAttribute('WEIGHTS_0', accessor(document, 'VEC4', surface.weights));
  }
  return mesh;
}

function addClip(document: Document, nodes: Record<string, Node>, { name, seconds, poseAt }: Clip): void {
  const spans = Math.round(seconds * KEYS_PER_SECOND);
  const phases = Array.from({ length: spans + 1 }, (_, key) => key / spans);
  const poses = phases.map(poseAt);
  const input = accessor(
    document,
    'SCALAR',
    phases.map((phase) => phase * seconds),
  );
  const animation = document.createAnimation(name);
  const addTrack = (node: Node, path: 'rotation' | 'translation', values: number[]) => {
    const output = accessor(document, path === 'rotation' ? 'VEC4' : 'VEC3', values);
    const sampler = document.createAnimationSampler().setInput(input).setOutput(output);
    const channel = document.createAnimationChannel().setTargetNode(node).setTargetPath(path).setSampler(sampler);
    animation.addSampler(sampler).addChannel(channel);
  };
  for (const bone of Object.keys(poses[0].angles)) {
    addTrack(
      nodes[bone],
      'rotation',
      poses.flatMap(({ angles }) => rotationOf(angles[bone]).asArray()),
    );
  }
  if (poses[0].height)
    addTrack(
      nodes.hips,
      'translation',
      poses.flatMap(({ height = 0 }) => [0, height, 0]),
    );
}

export function toGlb(surfaces: Surface[], bones: Bone[] = [], clips: Clip[] = []): Promise<Uint8Array> {
  const document = new Document();
  document.createBuffer();
  const model = document.createNode('model').setMesh(addMesh(document, surfaces, bones.length > 0));
  const scene = document.createScene().addChild(model);
  const nodes: Record<string, Node> = {};
  for (const { name, parent, offset, angles } of bones) {
    nodes[name] = document.createNode(name).setTranslation(offset).setRotation(rotationOf(angles).asArray());
    (parent ? nodes[parent] : scene).addChild(nodes[name]);
  }
  if (bones.length > 0) {
    const inverses = bones.flatMap(({ name }) => [...Matrix.Invert(restMatrixOf(name)).asArray()]);
    const skin = document.createSkin().setInverseBindMatrices(accessor(document, 'MAT4', inverses));
    for (const node of Object.values(nodes)) skin.addJoint(node);
    model.setSkin(skin);
  }
  for (const clip of clips) addClip(document, nodes, clip);
  return new NodeIO().writeBinary(document);
}
