// What a game would otherwise use for hit reactions. Each frame hits those whose turn it is, steps, and poses the bones.
import { readFileSync } from 'node:fs';
import { NullEngine } from '@babylonjs/core/Engines/nullEngine.js';
import { Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { Logger } from '@babylonjs/core/Misc/logger.js';
import { PhysicsMotionType } from '@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js';
import { HavokPlugin } from '@babylonjs/core/Physics/v2/Plugins/havokPlugin.js';
import { PhysicsBody } from '@babylonjs/core/Physics/v2/physicsBody.js';
import { BallAndSocketConstraint } from '@babylonjs/core/Physics/v2/physicsConstraint.js';
import { PhysicsShapeCapsule } from '@babylonjs/core/Physics/v2/physicsShape.js';
import '@babylonjs/core/Physics/joinedPhysicsEngineComponent.js';
import '@babylonjs/core/Physics/v2/physicsEngineComponent.js';
import { Scene } from '@babylonjs/core/scene.js';
import HavokPhysics from '@babylonjs/havok';
import { quat, vec3 } from 'gl-matrix';
import { bake } from 'supple/baker';
import { type Asset, readAsset, Simulation } from 'supple/core';
import { loadCrowd } from 'supple/crowd';
import { STEP } from '../shared/newmark.js';
import { createWorld } from './crowded.js';
import { createJoltWorld } from './peers.js';
import { RADIUS, type RagdollPart, ragdollOf } from './ragdoll-parts.js';
import { corpus, median, microseconds, printTable } from './support.js';

const CLIP = 'run_root.001';
const COUNT = 60;
const HIT_EVERY = 30;
/** The part that is hit, and the blow in kg m/s. */
const [CHEST, BLOW] = [1, 15];

/** A frame of them all, and a number of the pose that it leaves, by which a frame shows that it moves anything. */
type Frame = (hit: number[]) => number;

async function onSupple(asset: Asset, useHit: boolean): Promise<Frame> {
  const simulation = await Simulation.create();
  const bodies = Array.from({ length: COUNT }, () => simulation.add(asset));
  for (const [i, body] of bodies.entries()) body.play(CLIP, { loop: true, time: 0.37 * i });
  const { centre, size, mass } = asset.dynamics;
  const [chest, blow] = [
    [centre[0], centre[1] + 0.17 * size, centre[2]],
    [0, 0, -0.7 * mass * size],
  ];
  const watched = asset.motion(CLIP).moving[0].offset;
  return (hit) => {
    for (const i of hit) useHit ? bodies[i].hit(chest, blow) : bodies[i].applyImpulse(blow, chest);
    simulation.advance(STEP);
    let sum = 0;
    for (const body of bodies) sum += body.awake ? body.pose[watched] : Number.NaN;
    return sum;
  };
}

/** With `scene.render`, up to the texture of bones that would be drawn. */
async function inCrowd(bytes: Uint8Array): Promise<Frame> {
  const world = createWorld();
  const crowd = await loadCrowd(world, bytes);
  for (let i = 0; i < COUNT; i++) crowd.add().play(CLIP, { loop: true, time: 0.37 * i });
  for (const mesh of crowd.meshes) mesh.alwaysSelectAsActiveMesh = true;
  const { centre, size, mass } = crowd.asset.dynamics;
  const [chest, blow] = [new Vector3(0, centre[1] + 0.17 * size, centre[2]), new Vector3(0, 0, -0.7 * mass * size)];
  return (hit) => {
    for (const i of hit) crowd.members[i].applyImpulse(blow, chest);
    world.scene.render();
    return crowd.members[0].body.state.integrator.deviation.amplitude;
  };
}

/** Limp, hanging from its hips, through Babylon's plug-in, which writes each body to its node. */
async function onHavok(parts: RagdollPart[]): Promise<Frame> {
  Logger.LogLevels = Logger.ErrorLogLevel;
  const scene = new Scene(new NullEngine());
  const wasmBinary = new Uint8Array(readFileSync('node_modules/@babylonjs/havok/lib/esm/HavokPhysics.wasm')).buffer;
  scene.enablePhysics(undefined, new HavokPlugin(true, await HavokPhysics({ wasmBinary })));
  const [zero, up] = [Vector3.Zero(), Vector3.Up()];
  const shapes = parts.map(({ reach }) => new PhysicsShapeCapsule(zero, Vector3.FromArray(reach), RADIUS, scene));
  const chests = Array.from({ length: COUNT }, (_, i) => {
    const bodies: PhysicsBody[] = [];
    for (const [n, { parent, pivot, offset }] of parts.entries()) {
      const node = Object.assign(new TransformNode('part', scene), { rotationQuaternion: Quaternion.Identity() });
      node.position.fromArray(pivot).x += 3 * i;
      const motion = parent < 0 ? PhysicsMotionType.ANIMATED : PhysicsMotionType.DYNAMIC;
      bodies.push(Object.assign(new PhysicsBody(node, motion, false, scene), { shape: shapes[n] }));
      bodies[n].setMassProperties({ mass: 6 });
      bodies[parent]?.addConstraint(
        bodies[n],
        new BallAndSocketConstraint(Vector3.FromArray(offset), zero, up, up, scene),
      );
    }
    return bodies[CHEST];
  });
  const blow = new Vector3(0, 0, BLOW);
  return (hit) => {
    for (const i of hit) chests[i].applyImpulse(blow, chests[i].transformNode.position.add(up.scale(0.2)));
    scene.getPhysicsEngine()?._step(STEP);
    return chests[0].transformNode.rotationQuaternion?.x ?? 0;
  };
}

/** Driven toward the clip by motors. Jolt samples the clip, and gives the bones' local transforms. */
async function onJolt(parts: RagdollPart[]): Promise<Frame> {
  const { Jolt, world } = await createJoltWorld();
  const [settings, animation] = [new Jolt.RagdollSettings(), new Jolt.SkeletalAnimation()];
  const skeleton = new Jolt.Skeleton();
  settings.mSkeleton = skeleton;
  settings.mParts.resize(parts.length);
  animation.GetAnimatedJoints().resize(parts.length);
  for (const [n, { parent, pivot, offset, reach, keys }] of parts.entries()) {
    const name = new Jolt.JPHString(String(n), String(n).length);
    skeleton.AddJoint(name, parent);
    const [part, joint] = [settings.mParts.at(n), animation.GetAnimatedJoints().at(n)];
    const along = vec3.normalize([], reach);
    const turn = quat.rotationTo([], [0, 1, 0], along);
    const capsule = new Jolt.CapsuleShapeSettings(vec3.length(reach) / 2, RADIUS);
    const middle = new Jolt.Vec3(reach[0] / 2, reach[1] / 2, reach[2] / 2);
    const shape = new Jolt.RotatedTranslatedShapeSettings(
      middle,
      new Jolt.Quat(turn[0], turn[1], turn[2], turn[3]),
      capsule,
    );
    part.SetShape(shape.Create().Get());
    part.mPosition = new Jolt.RVec3(...pivot);
    part.mMotionType = parent < 0 ? Jolt.EMotionType_Kinematic : Jolt.EMotionType_Dynamic;
    part.mAllowSleeping = false;
    joint.mJointName = name;
    joint.mKeyframes.resize(keys.length);
    for (const [k, { time, rotation }] of keys.entries()) {
      const mRotation = new Jolt.Quat(rotation[0], rotation[1], rotation[2], rotation[3]);
      Object.assign(joint.mKeyframes.at(k), { mTime: time, mTranslation: new Jolt.Vec3(...offset), mRotation });
    }
    if (parent < 0) continue;
    const twist = new Jolt.Vec3(along[0], along[1], along[2]);
    const plane = new Jolt.Vec3(0, 0, 0).Add(twist.GetNormalizedPerpendicular());
    part.mToParent = Object.assign(new Jolt.SwingTwistConstraintSettings(), {
      ...{ mPosition1: part.mPosition, mTwistAxis1: twist, mPlaneAxis1: plane },
      ...{ mPosition2: part.mPosition, mTwistAxis2: twist, mPlaneAxis2: plane },
      ...{ mNormalHalfConeAngle: 2.5, mPlaneHalfConeAngle: 2.5, mTwistMinAngle: -2, mTwistMaxAngle: 2 },
    });
  }
  settings.Stabilize();
  const system = world.GetPhysicsSystem();
  const [wanted, posed] = [new Jolt.SkeletonPose(), new Jolt.SkeletonPose()];
  for (const pose of [wanted, posed]) pose.SetSkeleton(skeleton);
  const ragdolls = Array.from({ length: COUNT }, (_, i) => {
    const ragdoll = settings.CreateRagdoll(i, 0, system);
    animation.Sample(0.37 * i, wanted);
    wanted.SetRootOffset(new Jolt.RVec3(3 * i, 0, 0));
    wanted.CalculateJointMatrices();
    ragdoll.SetPose(wanted);
    ragdoll.AddToPhysicsSystem(Jolt.EActivation_Activate);
    return ragdoll;
  });
  const blow = new Jolt.Vec3(0, 0, BLOW);
  let time = 0;
  return (hit) => {
    for (const i of hit) system.GetBodyInterface().AddImpulse(ragdolls[i].GetBodyID(CHEST), blow);
    time += STEP;
    for (const [i, ragdoll] of ragdolls.entries()) {
      animation.Sample(time + 0.37 * i, wanted);
      ragdoll.DriveToPoseUsingMotors(wanted);
    }
    world.Step(STEP, 1);
    for (const ragdoll of ragdolls) {
      ragdoll.GetPose(posed);
      posed.CalculateJointStates();
    }
    return posed.GetJoint(CHEST).mRotation.GetX();
  };
}

export async function ragdolls(): Promise<void> {
  const { bytes } = await bake(corpus('mannequin.glb'));
  const asset = readAsset(bytes);
  const parts = ragdollOf(bytes, asset, CLIP);
  const frames = {
    'A limp ragdoll on Havok': await onHavok(parts),
    'A ragdoll with motors on Jolt': await onJolt(parts),
    'Supple, with `applyImpulse`': await onSupple(asset, false),
    'Supple, with `hit`': await onSupple(asset, true),
    'Supple in a crowd, with `applyImpulse`': await inCrowd(bytes),
  };
  const turns = Array.from({ length: HIT_EVERY }, (_, n) => [n, n + HIT_EVERY]);
  const runs = Object.entries(frames).map(([name, frame]) => {
    const readings = [...turns, ...turns].map(frame).slice(HIT_EVERY);
    if (!readings.every(Number.isFinite) || new Set(readings).size < 2) throw new Error(`${name} does not react.`);
    return () => turns.forEach(frame);
  });
  const rounds = Array.from({ length: 5 }, () => runs.map((run) => microseconds(run, 300, 2) / (HIT_EVERY * COUNT)));
  const times = runs.map((_, i) => median(rounds.map((round) => round[i])));
  printTable(
    `${COUNT} running mannequins, each hit twice a second`,
    Object.keys(frames).map((name, i) => ({
      Reaction: name,
      'For each and a frame, µs': times[i],
      'Times faster than the better ragdoll': Math.min(times[0], times[1]) / times[i],
    })),
  );
}
