// Havok moves the balls, and their blows deform the characters.
import '@babylonjs/core/Physics/joinedPhysicsEngineComponent.js';
import { StandardMaterial } from '@babylonjs/core/Materials/standardMaterial.js';
import { Color3 } from '@babylonjs/core/Maths/math.color.js';
import { Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { CreateSphere } from '@babylonjs/core/Meshes/Builders/sphereBuilder.js';
import { CreateTorus } from '@babylonjs/core/Meshes/Builders/torusBuilder.js';
import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { PhysicsMotionType, PhysicsPrestepType } from '@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js';
import { HavokPlugin } from '@babylonjs/core/Physics/v2/Plugins/havokPlugin.js';
import { PhysicsBody } from '@babylonjs/core/Physics/v2/physicsBody.js';
import { PhysicsShapeBox, PhysicsShapeSphere } from '@babylonjs/core/Physics/v2/physicsShape.js';
import HavokPhysics from '@babylonjs/havok';
import { SuppleWorld } from 'supple';
import { connectPhysics } from 'supple/havok';
import { byId } from '../../studio/viewer/dom.js';
import type { ViewerStage } from '../../studio/viewer/stage.js';
import { onTap, startPage } from './page.js';

const PIT_RADIUS = 1.05;
const WALL_PIECES = 16;
const BALLS = 48;
const BALL_RADIUS = 0.06;
/** In kg, beside the characters' 1 kg; and in metres a second. */
const BALL_MASS = 0.12;
const THROW_SPEED = 6;
const COLOURS = ['#f2557f', '#ffb347', '#58b4ee', '#9b7bea', '#fff1a8'];

function buildPit({ scene }: ViewerStage): void {
  const addBox = (centre: Vector3, turn: number, size: Vector3) => {
    const body = new PhysicsBody(new TransformNode('pit', scene), PhysicsMotionType.STATIC, false, scene);
    body.shape = new PhysicsShapeBox(centre, Quaternion.FromEulerAngles(0, turn, 0), size, scene);
  };
  addBox(new Vector3(0, -0.5, 0), 0, new Vector3(2.4, 1, 2.4));
  for (let piece = 0; piece < WALL_PIECES; piece++) {
    const turn = (2 * Math.PI * piece) / WALL_PIECES;
    addBox(new Vector3(Math.sin(turn), 0, Math.cos(turn)).scale(PIT_RADIUS), turn, new Vector3(0.45, 0.36, 0.12));
  }
  const rim = CreateTorus('rim', { diameter: 2 * PIT_RADIUS, thickness: 0.14, tessellation: 48 }, scene);
  rim.position.y = 0.05;
  rim.material = Object.assign(new StandardMaterial('rim', scene), { diffuseColor: new Color3(0.4, 0.36, 0.55) });
}

function createBalls(stage: ViewerStage): PhysicsBody[] {
  const { scene } = stage;
  const shape = Object.assign(new PhysicsShapeSphere(Vector3.Zero(), BALL_RADIUS, scene), {
    material: { restitution: 0.45 },
  });
  const materials = COLOURS.map((colour) =>
    Object.assign(new StandardMaterial(colour, scene), { diffuseColor: Color3.FromHexString(colour).scale(0.7) }),
  );
  return Array.from({ length: BALLS }, (_, i) => {
    const mesh = CreateSphere('ball', { diameter: 2 * BALL_RADIUS, segments: 10 }, scene);
    mesh.material = materials[i % materials.length];
    mesh.position.set(
      0.9 * Math.sin((2 * Math.PI * i) / BALLS),
      0.1 + 0.13 * (i % 2),
      0.9 * Math.cos((2 * Math.PI * i) / BALLS),
    );
    stage.castShadows([mesh]);
    const body = new PhysicsBody(mesh, PhysicsMotionType.DYNAMIC, false, scene);
    body.shape = shape;
    body.setMassProperties({ mass: BALL_MASS });
    return body;
  });
}

startPage('Click to throw a ball.', PIT_RADIUS, async (stage) => {
  const { scene, camera } = stage;
  camera.target.set(0, 0.35, 0);
  Object.assign(camera, { beta: 1.2, radius: stage.distanceToSee(2.2) });
  scene.enablePhysics(new Vector3(0, -9.81, 0), new HavokPlugin(true, await HavokPhysics()));
  buildPit(stage);
  const world = new SuppleWorld(scene);
  for (const [side, url, clip] of [
    [-1, 'mochi.supple.glb', 'bounce'],
    [1, 'sprout.supple.glb', 'walk'],
  ] as const) {
    const character = await world.load(url);
    stage.place(character.root, character.asset, side);
    connectPhysics(character);
    character.play(clip);
  }
  const balls = createBalls(stage);
  let thrown = 0;
  const launch = (from: Vector3, velocity: Vector3) => {
    const ball = balls[thrown++ % BALLS];
    ball.transformNode.position.copyFrom(from);
    ball.setPrestepType(PhysicsPrestepType.TELEPORT);
    ball.setLinearVelocity(velocity);
    scene.onAfterPhysicsObservable.addOnce(() => ball.setPrestepType(PhysicsPrestepType.DISABLED));
  };
  const drop = () =>
    launch(
      new Vector3(1.3 * (Math.random() - 0.5), 1.5 + 2.5 * Math.random(), 0.4 * (Math.random() - 0.5)),
      Vector3.Zero(),
    );
  onTap(stage, ({ origin, direction }) => {
    // From a metre short of the middle, and a little upward to make up for the fall.
    const from = origin.add(direction.scale(Math.max(0, camera.radius - 1)));
    launch(from, direction.scale(THROW_SPEED).addInPlaceFromFloats(0, 0.7, 0));
  });
  byId('rain').addEventListener('click', () => balls.forEach(drop));
  return { world, balls };
});
