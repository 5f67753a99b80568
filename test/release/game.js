// A small game, as a user would write it against the installed package.
import 'supple/meshopt';
import { ArcRotateCamera } from '@babylonjs/core/Cameras/arcRotateCamera.js';
import { Engine } from '@babylonjs/core/Engines/engine.js';
import { HemisphericLight } from '@babylonjs/core/Lights/hemisphericLight.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { Scene } from '@babylonjs/core/scene.js';
import { SuppleWorld } from 'supple';
import { loadCrowd } from 'supple/crowd';

const engine = new Engine(document.querySelector('canvas'));
const scene = new Scene(engine);
new ArcRotateCamera('camera', 1.5, 1.4, 2.5, new Vector3(0, 0.5, 0), scene);
new HemisphericLight('sky', Vector3.Up(), scene);
const world = new SuppleWorld(scene);
const character = await world.load('column.supple.glb');
const crowd = await loadCrowd(world, 'column.supple.glb');
await scene.whenReadyAsync();
engine.runRenderLoop(() => scene.render());
window.supple = { scene, character, crowd };
