// Runs in the browser: stands characters in a row under the arena's lights, and throws balls at them.
import { Camera } from '@babylonjs/core/Cameras/camera.js';
import { TargetCamera } from '@babylonjs/core/Cameras/targetCamera.js';
import { Engine } from '@babylonjs/core/Engines/engine.js';
import { Color4 } from '@babylonjs/core/Maths/math.color.js';
import { Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { CreateCylinder } from '@babylonjs/core/Meshes/Builders/cylinderBuilder.js';
import { CreateSphere } from '@babylonjs/core/Meshes/Builders/sphereBuilder.js';
import { Scene } from '@babylonjs/core/scene.js';
import { type SuppleCharacter, SuppleWorld } from 'supple';
import { giveHelmet, giveSword } from '../../examples/arena/src/gear.js';
import { merge } from '../../examples/arena/src/paint.js';
import { View } from '../../examples/arena/src/view.js';

export interface Blow {
  frame: number;
  /** In metres from a character's feet, along the world's axes. */
  point: number[];
  direction: number[];
}

export interface Shot {
  /** In pixels. */
  size: [width: number, height: number];
  /** Metres between characters. */
  spacing: number;
  clip?: string;
  hasGear?: boolean;
  figures: { url: string; label: string; strength: number }[];
  blows: Blow[];
}

declare const step: (frames: number) => void;

/** In metres: what the picture spans from bottom to top, and the height of its middle. */
const VIEW = { height: 2.55, middle: 0.82 };
/** Radians about y, so that a character faces left and toward the camera. */
const YAW = -0.85;
/** Metres, metres a second, and the seconds for which it shows before and after its blow. */
const BALL = { radius: 0.1, speed: 3.5, rebound: 1.2, before: 0.2, after: 0.35 };
/** Frames before the film starts. */
const RUN_IN = 40;

const canvas = document.querySelector('canvas') as HTMLCanvasElement;
const engine = new Engine(canvas, true, { preserveDrawingBuffer: true });
const scene = new Scene(engine);
scene.useRightHandedSystem = true;
const view = new View(scene);
scene.clearColor = Color4.FromHexString('#dcecf8ff');
const world = new SuppleWorld(scene);
let frame = -RUN_IN;

function placeCamera([width, height]: Shot['size']): void {
  engine.setSize(width, height);
  const camera = new TargetCamera('film', new Vector3(0, VIEW.middle + 1.5, 10), scene);
  camera.setTarget(new Vector3(0, VIEW.middle, 0));
  camera.mode = Camera.ORTHOGRAPHIC_CAMERA;
  camera.maxZ = 20;
  camera.orthoTop = VIEW.height / 2;
  camera.orthoBottom = -camera.orthoTop;
  camera.orthoRight = (camera.orthoTop * width) / height;
  camera.orthoLeft = -camera.orthoRight;
  scene.activeCamera = camera;
}

/** The ball is only for show: the reaction comes from one call of `hit`. */
function throwBall(character: SuppleCharacter, blow: Blow, strength: number): void {
  const point = Vector3.FromArray(blow.point).add(character.root.position);
  const direction = Vector3.FromArray(blow.direction).normalize();
  const ball = merge('ball', { '#e5484d': [CreateSphere('ball', { diameter: 2 * BALL.radius, segments: 10 })] }, 0.5);
  view.show([ball]);
  scene.onBeforeRenderObservable.add(() => {
    const time = (frame - blow.frame) / 60;
    const travel = time < 0 ? BALL.speed * time : -BALL.rebound * time;
    ball.position = point.add(direction.scale(travel - BALL.radius));
    if (time > 0) ball.position.y -= 2 * time ** 2;
    const secondsInside = Math.min(time + BALL.before, BALL.after - time);
    ball.scaling.setAll(Math.min(1, Math.max(0, secondsInside / 0.08)));
    if (time === 0 && strength > 0) character.hit(point, direction, { strength });
  });
}

function pictureOf({ size: [width, height], figures }: Shot, places: number[]): string {
  const picture = Object.assign(document.createElement('canvas'), { width, height });
  const context = picture.getContext('2d', { willReadFrequently: true }) as CanvasRenderingContext2D;
  context.drawImage(canvas, 0, 0);
  Object.assign(context, { font: '16px sans-serif', textAlign: 'center', fillStyle: '#2c2540' });
  for (const [i, { label }] of figures.entries())
    context.fillText(label, width / 2 + (places[i] * height) / VIEW.height, height - 10);
  return picture.toDataURL('image/png');
}

async function setUp(shot: Shot): Promise<void> {
  placeCamera(shot.size);
  const places = shot.figures.map((_, i) => shot.spacing * (i - (shot.figures.length - 1) / 2));
  for (const [i, { url, strength }] of shot.figures.entries()) {
    const character = await world.load(url);
    character.root.position.x = places[i];
    if (shot.hasGear) for (const give of [giveHelmet, giveSword]) give(character);
    character.root.rotationQuaternion = Quaternion.FromEulerAngles(0, YAW, 0);
    view.show(character.root.getChildMeshes());
    const floor = merge('floor', { '#b9cfa0': [CreateCylinder('floor', { diameter: 1.3, height: 0.04 })] });
    floor.position.set(places[i], -0.02, 0);
    floor.receiveShadows = true;
    for (const blow of shot.blows) throwBall(character, blow, strength);
  }
  scene.onAfterRenderObservable.add(() => frame++);
  await scene.whenReadyAsync(true);
  Object.assign(window, {
    runIn() {
      // Without a clip they hold still in a natural pose, which shows the reaction alone.
      for (const character of world.characters) character.play(shot.clip ?? 'idle', { speed: shot.clip ? 1 : 0 });
      step(RUN_IN);
    },
    nextPicture(frames: number) {
      step(frames);
      return pictureOf(shot, places);
    },
  });
}

Object.assign(window, { setUp, supple: { scene } });
