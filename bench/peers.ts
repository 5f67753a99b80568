// Other ways to make a character soft. None is the same model as Supple's; see docs/benchmarks.md.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type Ammo from 'ammojs-typed';
import initJolt from 'jolt-physics';
import { Object3D } from 'three';
import { range } from '../baker/base/collections.js';
import { pointAt } from '../baker/base/geometry/points.js';
import { parseVertexList } from '../baker/model/readers/lines.js';
import { parseVeg } from '../baker/model/readers/veg.js';
import { boundaryOf } from '../baker/model/readers/volume-mesh.js';
import { STEP } from '../shared/newmark.js';
import { corpus } from './support.js';

export interface Peer {
  name: string;
  /** The most bodies that fit its memory. */
  most: number;
  /** Makes so many bodies, all moving, and returns how to step them once. */
  create(count: number): Promise<() => void>;
}

function readBeam() {
  const mesh = parseVeg(readFileSync(corpus('beam3_tet.veg'), 'utf8'), 'beam');
  const points = range(mesh.positions.length / 3).map((vertex) => pointAt(mesh.positions, vertex));
  const pinned = parseVertexList(readFileSync(corpus('beam3.bou'), 'utf8'), 'pins').map((number) => number - 1);
  const tetrahedra = range(mesh.tetrahedra.length / 4).map((t) => [...mesh.tetrahedra.subarray(4 * t, 4 * t + 4)]);
  const [{ corners }] = boundaryOf(mesh).groups;
  return { points, pinned, tetrahedra, triangles: range(corners.length).map((i) => corners.position(i)) };
}

/** Far enough apart that no two bodies touch. */
const placeOf = (body: number) => [3 * (body % 100), 0, 3 * Math.floor(body / 100)] as const;

/** Nothing in it collides. */
export async function createJoltWorld() {
  const Jolt = await initJolt();
  const layers = new Jolt.BroadPhaseLayerInterfaceTable(1, 1);
  layers.MapObjectToBroadPhaseLayer(0, new Jolt.BroadPhaseLayer(0));
  const settings = new Jolt.JoltSettings();
  settings.mObjectLayerPairFilter = new Jolt.ObjectLayerPairFilterTable(1);
  settings.mBroadPhaseLayerInterface = layers;
  settings.mObjectVsBroadPhaseLayerFilter = new Jolt.ObjectVsBroadPhaseLayerFilterTable(
    layers,
    1,
    settings.mObjectLayerPairFilter,
    1,
  );
  return { Jolt, world: new Jolt.JoltInterface(settings) };
}

const jolt: Peer = {
  name: 'Jolt',
  most: 1000,
  async create(count) {
    const { Jolt, world } = await createJoltWorld();
    const { points, pinned, tetrahedra } = readBeam();
    const shared = new Jolt.SoftBodySharedSettings();
    for (const [i, point] of points.entries()) {
      const vertex = new Jolt.SoftBodySharedSettingsVertex();
      vertex.mPosition = new Jolt.Float3(...point);
      vertex.mVelocity = new Jolt.Float3(pinned.includes(i) ? 0 : 1, 0, 0);
      vertex.mInvMass = pinned.includes(i) ? 0 : 1;
      shared.mVertices.push_back(vertex);
    }
    const edges = new Map(
      tetrahedra.flatMap((corners) =>
        corners.flatMap((a) => corners.filter((b) => a < b).map((b) => [`${a} ${b}`, [a, b]])),
      ),
    );
    for (const [a, b] of edges.values())
      shared.mEdgeConstraints.push_back(new Jolt.SoftBodySharedSettingsEdge(a, b, 0));
    for (const [a, b, c, d] of tetrahedra)
      shared.mVolumeConstraints.push_back(new Jolt.SoftBodySharedSettingsVolume(a, b, c, d, 0));
    shared.CalculateEdgeLengths();
    shared.CalculateVolumeConstraintVolumes();
    shared.Optimize();
    for (let body = 0; body < count; body++) {
      const creation = new Jolt.SoftBodyCreationSettings(
        shared,
        new Jolt.RVec3(...placeOf(body)),
        Jolt.Quat.prototype.sIdentity(),
        0,
      );
      creation.mAllowSleeping = false;
      world.GetPhysicsSystem().GetBodyInterface().CreateAndAddSoftBody(creation, Jolt.EActivation_Activate);
    }
    return () => world.Step(STEP, 1);
  },
};

const ammo: Peer = {
  name: 'Ammo',
  most: 100,
  async create(count) {
    const start = createRequire(import.meta.url)('ammojs-typed');
    const Bullet: typeof Ammo = await start.call({});
    // This build calls a function that it does not export, to free its scratch.
    Object.assign(Bullet, { _free() {} });
    const { points, pinned, triangles } = readBeam();
    const configuration = new Bullet.btSoftBodyRigidBodyCollisionConfiguration();
    const world = new Bullet.btSoftRigidDynamicsWorld(
      new Bullet.btCollisionDispatcher(configuration),
      new Bullet.btDbvtBroadphase(),
      new Bullet.btSequentialImpulseConstraintSolver(),
      configuration,
      new Bullet.btDefaultSoftBodySolver(),
    );
    for (let index = 0; index < count; index++) {
      const placed = points.flatMap((point) => point.map((value, axis) => value + placeOf(index)[axis]));
      const body = new Bullet.btSoftBodyHelpers().CreateFromTriMesh(
        world.getWorldInfo(),
        placed,
        triangles,
        triangles.length / 3,
        true,
      );
      // The iterations that Babylon's soft-body impostors default to.
      body.get_m_cfg().set_viterations(20);
      body.get_m_cfg().set_piterations(20);
      for (const vertex of pinned) body.setMass(vertex, 0);
      body.setActivationState(4);
      world.addSoftBody(body, 1, -1);
    }
    return () => void world.stepSimulation(STEP, 0);
  },
};

const SPRING_BONES = 8;

const springBones: Peer = {
  name: 'Spring bones',
  most: 10_000,
  async create(count) {
    // Its types do not resolve under Node's rules for modules.
    const { VRMSpringBoneJoint, VRMSpringBoneManager } = await import('@pixiv/three-vrm-springbone' as string);
    const manager = new VRMSpringBoneManager();
    for (let body = 0; body < count; body++) {
      let bone = new Object3D();
      new Object3D().add(bone);
      for (let i = 0; i < SPRING_BONES; i++) {
        const child = new Object3D().translateY(-1 / SPRING_BONES);
        manager.addJoint(new VRMSpringBoneJoint(bone.add(child), child, { gravityPower: 0.5 }));
        bone = child;
      }
    }
    manager.setInitState();
    return () => manager.update(STEP);
  },
};

export const PEERS = [jolt, ammo, springBones];
