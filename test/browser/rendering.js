// What `game.js` offers, and Babylon's other passes and materials.
import '@babylonjs/core/Engines/WebGPU/Extensions/engine.multiRender.js';
import '@babylonjs/core/Rendering/depthRendererSceneComponent.js';
import '@babylonjs/core/Rendering/geometryBufferRendererSceneComponent.js';
import '@babylonjs/core/Rendering/outlineRenderer.js';
import '@babylonjs/core/Rendering/prePassRendererSceneComponent.js';
import { GPUPicker } from '@babylonjs/core/Collisions/gpuPicker.js';
import { FrameGraph } from '@babylonjs/core/FrameGraph/frameGraph.js';
import { FrameGraphObjectRendererTask } from '@babylonjs/core/FrameGraph/Tasks/Rendering/objectRendererTask.js';
import { GlowLayer } from '@babylonjs/core/Layers/glowLayer.js';
import { HighlightLayer } from '@babylonjs/core/Layers/highlightLayer.js';
import { InputBlock } from '@babylonjs/core/Materials/Node/Blocks/Input/inputBlock.js';
import { BonesBlock } from '@babylonjs/core/Materials/Node/Blocks/Vertex/bonesBlock.js';
import { InstancesBlock } from '@babylonjs/core/Materials/Node/Blocks/Vertex/instancesBlock.js';
import { MorphTargetsBlock } from '@babylonjs/core/Materials/Node/Blocks/Vertex/morphTargetsBlock.js';
import { NodeMaterial } from '@babylonjs/core/Materials/Node/nodeMaterial.js';
import { StandardMaterial } from '@babylonjs/core/Materials/standardMaterial.js';
import { Color3 } from '@babylonjs/core/Maths/math.color.js';
import { MotionBlurPostProcess } from '@babylonjs/core/PostProcesses/motionBlurPostProcess.js';
import { GeometryBufferRenderer } from '@babylonjs/core/Rendering/geometryBufferRenderer.js';
import { game } from './game.js';
import { compareEngines } from './three-view.js';

/** Two separate characters and a crowd of two, in the same places. */
async function loadTwins({ world, frames }, url) {
  const characters = [await world.load(url), await world.load(url)];
  const crowd = await game.loadCrowd(world, url);
  const members = [crowd.add(), crowd.add()];
  const separate = characters.flatMap(({ root }) => root.getChildMeshes().filter((mesh) => mesh.getTotalVertices()));
  const meshes = [...separate, ...crowd.meshes];
  const eachActor = (act) => {
    for (const actors of [characters, members])
      for (const [i, actor] of actors.entries()) act(actor, i, 0.7 * i - 0.35);
  };
  const show = (shown) => {
    for (const mesh of meshes) mesh.setEnabled(shown.includes(mesh));
  };
  eachActor((actor, _, x) => {
    (actor.root ?? actor).position.x = x;
    actor.teleport();
  });
  return {
    separate,
    meshes,
    show,
    /** Holds each at its own time of a clip, and hits it. */
    pose(clip, time, force = 1.5) {
      eachActor((actor, i) => actor.play(clip, { time: time + 0.1 * i, speed: 0 }));
      frames(1);
      eachActor((actor, _, x) => actor.applyImpulse(game.v3(force), game.v3(x, 0.7)));
      frames(4);
    },
    /** Moves each aside and on in a clip, for one frame. */
    move(clip, distance, seconds) {
      for (const share of [0, 1]) {
        eachActor((actor, i, x) => {
          actor.inertia = 0;
          (actor.root ?? actor).position.x = x + share * distance * (i + 1);
          actor.play(clip, { time: 0.1 * (i + 1) + share * seconds, speed: 0 });
          if (share === 0) actor.reset();
        });
        frames(1);
      }
    },
    /** What `read` gives with only the characters shown, and with only the crowd. */
    async both(read) {
      show(separate);
      const first = await read(separate);
      show(crowd.meshes);
      return [first, await read(crowd.meshes)];
    },
  };
}

/**
 * The shares of all pixels in which the first picture differs clearly from `before`, and from the second picture.
 * By default `before` is all as the first picture's corner.
 */
function compare([first, second], before, channels = 1) {
  const shareUnlike = (other) => {
    const unlike = first.flatMap((value, i) => (Math.abs(value - other[i]) <= 12 ? [] : Math.floor(i / channels)));
    return (new Set(unlike).size * channels) / first.length;
  };
  return {
    drawn: shareUnlike(before ?? first.map((_, i) => first[i % channels])),
    differing: shareUnlike(second),
  };
}

/** The default node material, with the blocks that any morphed, skinned and instanced mesh needs. */
function skinnedNodeMaterial(scene) {
  const material = new NodeMaterial('nodes', scene, { shaderLanguage: scene.getEngine().isWebGPU ? 1 : 0 });
  material.setToDefault();
  const transform = material._vertexOutputNodes[0].vector.sourceBlock.vector.sourceBlock;
  const [morphs, instances, bones] = [
    new MorphTargetsBlock('morphs'),
    new InstancesBlock('instances'),
    new BonesBlock('bones'),
  ];
  for (const input of [transform.vector, transform.transform]) input.connectedPoint.disconnectFrom(input);
  const position = new InputBlock('position').setAsAttribute('position');
  position.output.connectTo(morphs.position);
  morphs.positionOutput.connectTo(transform.vector);
  instances.output.connectTo(bones.world);
  bones.output.connectTo(transform.transform);
  material.build(false, true, true);
  return material;
}

/** Makes a frame graph draw the scene through `camera`. */
async function useFrameGraph(scene, camera) {
  const graph = new FrameGraph(scene);
  const task = new FrameGraphObjectRendererTask('main', graph, scene);
  task.targetTexture = graph.textureManager.importTexture('view', camera.outputRenderTarget.getInternalTexture());
  Object.assign(task, { camera, objectList: { meshes: scene.meshes, particleSystems: [] } });
  graph.addTask(task);
  scene.frameGraph = graph;
  await graph.buildAsync();
}

Object.assign(game, {
  Color3,
  GeometryBufferRenderer,
  GlowLayer,
  GPUPicker,
  HighlightLayer,
  MotionBlurPostProcess,
  StandardMaterial,
  compare,
  compareEngines,
  loadTwins,
  skinnedNodeMaterial,
  useFrameGraph,
});
