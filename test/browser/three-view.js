// Plays one script in Babylon.js and in three.js, and reads back the surface that each draws.
import '@babylonjs/core/Rendering/depthRendererSceneComponent.js';
import { SuppleWorld } from 'supple/three';
import {
  FloatType,
  MeshDepthMaterial,
  OrthographicCamera,
  Scene,
  Vector3,
  WebGLRenderer,
  WebGLRenderTarget,
} from 'three';
import { game } from './game.js';

const SIDE = 200;
/** In sizes: from the camera to the model and to the far plane, and half the width of the view. */
const [DISTANCE, FAR, HALF] = [2, 4, 0.6];

/** Both cameras look along z. Each side gives the depth of each pixel in sizes, or 0, and every third vertex. */
const eyeOf = (size) => [0, 0.4 * size, -DISTANCE * size];

function act(character, frames, { next, point, direction }) {
  frames(10);
  character.hit(new Vector3(...point), new Vector3(...direction));
  frames(3);
  if (next) character.play(next, { time: 0.1, speed: 0, fade: 0.2 });
  frames(5);
}

const inBabylon = (script) =>
  game.inScene({ size: script.size, rightHanded: true }, async ({ scene, camera, world, frames, picture }) => {
    const { size } = script;
    const half = HALF * size;
    camera.position.fromArray(eyeOf(size));
    camera.setTarget(game.v3(0, 0.4 * size));
    Object.assign(camera, { mode: 1, orthoLeft: -half, orthoRight: half, orthoBottom: -half, orthoTop: half });
    const character = await world.load(script.url);
    const depth = scene.enableDepthRenderer(camera, false, true, undefined, true).getDepthMap();
    await picture();
    // A group spends its first frame at time 0, and an action does not.
    character.play(script.first);
    frames(1);
    act(character, frames, script);
    const pixels = await depth.readPixels();
    const depthAt = (i) => Math.abs(pixels[(i * pixels.length) / SIDE ** 2]) / size;
    return {
      depths: Array.from({ length: SIDE ** 2 }, (_, i) => (depthAt(i) > 1 && depthAt(i) < FAR ? depthAt(i) : 0)),
      points: game.drawnPoints(character.meshes),
      deviation: character.deviation,
    };
  });

async function inThree(script) {
  const { size } = script;
  const half = HALF * size;
  const [renderer, world] = [new WebGLRenderer(), new SuppleWorld()];
  const camera = new OrthographicCamera(-half, half, half, -half, 0, FAR * size);
  camera.position.fromArray(eyeOf(size));
  camera.lookAt(0, 0.4 * size, 0);
  const character = await world.load(script.url);
  const scene = Object.assign(new Scene().add(character.root), { overrideMaterial: new MeshDepthMaterial() });
  const target = new WebGLRenderTarget(SIDE, SIDE, { type: FloatType });
  character.play(script.first);
  act(character, (count) => Array.from({ length: count }, () => world.update(1 / 60)), script);
  renderer.setRenderTarget(target);
  renderer.render(scene, camera);
  const pixels = new Float32Array(4 * SIDE ** 2);
  renderer.readRenderTargetPixels(target, 0, 0, SIDE, SIDE, pixels);
  const points = character.meshes.flatMap((mesh) =>
    Array.from({ length: Math.ceil(mesh.geometry.attributes.position.count / 3) }, (_, i) =>
      game.v3(...mesh.localToWorld(mesh.getVertexPosition(3 * i, new Vector3()))),
    ),
  );
  world.dispose();
  renderer.dispose();
  return { depths: Array.from({ length: SIDE ** 2 }, (_, i) => pixels[4 * i] && FAR * (1 - pixels[4 * i])), points };
}

/** Distances are shares of size. `unlike` is the share of the drawn pixels whose depths differ by more than `bound`. */
export async function compareEngines(script, bound) {
  const [first, second] = [await inBabylon(script), await inThree(script)];
  const drawn = first.depths.filter(Boolean).length;
  return {
    drawn,
    deviation: first.deviation,
    furthest: game.furthest(first.points, second.points) / script.size,
    unlike: first.depths.filter((depth, i) => Math.abs(depth - second.depths[i]) > bound).length / drawn,
  };
}
