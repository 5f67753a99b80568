import type { Animation, Document, GLTF, Node } from '@gltf-transform/core';
import { quat, vec3 } from 'gl-matrix';
import { catmullRom } from '../../shared/algebra/catmull-rom.js';
import type { BakerMark } from '../../shared/format/glb.js';
import type { Cage } from '../cage/cage.js';
import { pointAt, range } from '../cage/points.js';
import { stepCount } from '../optimize/plan-clip.js';
import type { Surface } from '../read/surface.js';
import type { ClipSpec } from '../recipe/clips.js';

/** The node that holds the whole scene. One is added if there is none. */
export function soleRoot(document: Document): Node | undefined {
  const scene = document.getRoot().getDefaultScene() ?? document.getRoot().listScenes().at(0);
  const children = scene?.listChildren() ?? [];
  if (children.length < 2) return children.at(0);
  const root = document.createNode('root');
  for (const child of children) root.addChild(child);
  scene?.addChild(root);
  return root;
}

/** In the model's scene space. */
function centreOfMass({ positions, masses }: Cage, { frame }: Surface): vec3 {
  const total = masses.reduce((sum, mass) => sum + mass, 0);
  const centre: vec3 = [frame.centre[0], frame.centre[1], frame.centre[2]];
  for (const [vertex, mass] of masses.entries())
    vec3.scaleAndAdd(centre, centre, pointAt(positions, vertex), (frame.size * mass) / total);
  return centre;
}

/** A clip's `path` as an animation of the model's root nodes. It carries the body, which does not feel it. */
export function flightOf(
  document: Document,
  surface: Surface,
  cage: Cage,
  { name, duration, loop, path }: ClipSpec,
): Animation | undefined {
  if (!path) return undefined;
  const centre = centreOfMass(cage, surface);
  const keys = path.map(({ time, position = Array.from(centre), rotation = [0, 0, 0] }) => ({
    time,
    values: Float64Array.of(...position, ...rotation),
  }));
  // A path with keys at both ends of a loop may end elsewhere, as root motion does.
  const closes = loop && keys[keys.length - 1].time - keys[0].time < duration;
  const spline = catmullRom(keys, closes ? duration : undefined);
  const steps = stepCount(duration);
  const times = range(steps + 1).map((frame) => (frame * duration) / steps);
  const places = times.map(spline).map(([x, y, z, pitch, yaw, roll]) => ({
    position: vec3.fromValues(x, y, z),
    turn: quat.fromEuler(quat.create(), pitch, yaw, roll),
  }));

  const mark: BakerMark = {};
  const animation = document.createAnimation(name).setExtras({ supple: mark });
  const store = (numbers: number[], type: GLTF.AccessorType) =>
    document.createAccessor().setType(type).setArray(Float32Array.from(numbers));
  const input = store(times, 'SCALAR');
  const drive = (node: Node, target: 'translation' | 'rotation', values: (vec3 | quat)[]) => {
    const output = store(
      values.flatMap((value) => Array.from(value)),
      target === 'rotation' ? 'VEC4' : 'VEC3',
    );
    const sampler = document.createAnimationSampler().setInput(input).setOutput(output);
    animation
      .addSampler(sampler)
      .addChannel(document.createAnimationChannel().setTargetNode(node).setTargetPath(target).setSampler(sampler));
  };
  for (const root of surface.rigNodes.filter((node) => !node.getParentNode())) {
    const arm = vec3.subtract(vec3.create(), root.getTranslation(), centre);
    drive(
      root,
      'translation',
      places.map(({ position, turn }) =>
        vec3.add(vec3.create(), position, vec3.transformQuat(vec3.create(), arm, turn)),
      ),
    );
    drive(
      root,
      'rotation',
      places.map(({ turn }) => quat.multiply(quat.create(), turn, root.getRotation())),
    );
  }
  return animation;
}
