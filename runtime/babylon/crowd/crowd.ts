import '@babylonjs/core/Meshes/thinInstanceMesh.js';
import type { AssetContainer } from '@babylonjs/core/assetContainer.js';
import type { Ray } from '@babylonjs/core/Culling/ray.js';
import { Matrix, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import { morphWeightsOf } from '../../../shared/format/dynamics.js';
import { AFFINE, IDENTITY, place } from '../../../shared/rig/affine.js';
import type { Asset, Simulation } from '../../core/index.js';
import { type Point, toNumbers } from '../actor.js';
import { distanceFromLine, sphereOf } from '../bounds.js';
import { findParts } from '../parts.js';
import { CrowdMember } from './member.js';
import { CrowdPlugin, type CrowdTextures } from './plugin.js';
import { RecordTexture } from './record-texture.js';
import { groupCount, packShapes } from './shapes.js';

const FIRST_CAPACITY = 16;
/** A ray hits a member if it passes this share of size from a probe, which is about how far apart those are. */
const PICK_RADIUS = 0.04;

const [low, high, point] = [new Vector3(), new Vector3(), new Vector3()];

/** Many characters of one file, drawn with one call for each mesh. Made by `loadCrowd`. */
export class SuppleCrowd {
  readonly asset: Asset;
  /** Add these to a shadow generator. Leave them at the origin. */
  readonly meshes: readonly Mesh[];
  private readonly list: CrowdMember[] = [];
  private readonly textures: CrowdTextures;
  private matrices = new Float32Array(0);
  private disposed = false;

  /** @internal */
  constructor(
    private readonly container: AssetContainer,
    private readonly simulation: Simulation,
    private readonly onDisposed: () => void,
  ) {
    const parts = findParts(container);
    this.asset = parts.asset;
    const meshes = parts.root.getChildMeshes().filter((mesh) => mesh.getTotalVertices() > 0) as Mesh[];
    this.meshes = meshes;
    this.textures = { shapes: packShapes(meshes, parts), members: this.createMembersTexture(FIRST_CAPACITY) };
    for (const mesh of meshes) {
      // Babylon turns faces over by the mesh's own matrix, and a mirror now lies in the instances' matrices.
      if (mesh.getWorldMatrix().determinant() < 0) mesh.sideOrientation = 1 - mesh.sideOrientation;
    }
    for (const mesh of meshes) {
      mesh.skeleton = mesh.morphTargetManager = mesh.parent = null;
      mesh.freezeWorldMatrix(Matrix.Identity());
      Object.assign(mesh, { isPickable: false, doNotSyncBoundingInfo: true, isVisible: false });
      container.scene.addMesh(mesh);
    }
    for (const material of new Set(meshes.flatMap(({ material }) => material ?? []))) {
      container.scene.addMaterial(material);
      new CrowdPlugin(material, this.textures);
    }
    this.bindInstances();
  }

  get members(): readonly CrowdMember[] {
    return this.list;
  }

  /** Adds a character in its rest pose. */
  add(position: Point = Vector3.ZeroReadOnly): CrowdMember {
    if (this.disposed) throw new Error('This crowd has been disposed.');
    const [x, y, z] = toNumbers('position', position);
    if (this.list.length === this.textures.members.capacity) {
      const larger = this.createMembersTexture(Math.ceil(1.5 * this.list.length));
      this.textures.members.texture.dispose();
      this.textures.members = larger;
      this.bindInstances();
    }
    const mirror = this.container.scene.useRightHandedSystem ? 1 : -1;
    const member = new CrowdMember(this.simulation.add(this.asset), mirror, this.forget);
    member.position.set(x, y, z);
    this.list.push(member);
    return member;
  }

  /** The first member that a ray hits, and about where. */
  pick({ origin, direction, length }: Ray): { member: CrowdMember; point: Vector3 } | undefined {
    const way = direction.normalizeToNew();
    let hit: ReturnType<SuppleCrowd['pick']>;
    let nearest = length;
    for (const member of this.list) {
      const { state } = member.body;
      const radius = sphereOf(state, point);
      if (distanceFromLine(point, origin, way) > radius) continue;
      const { workspace } = state.shared;
      const probes = state.readProbes(state.readBones(workspace.pose), workspace.probes);
      const { toWorld, scale } = state.placement;
      for (let i = 0; i < probes.length; i += 3) {
        point.fromArray([0, 1, 2].map((axis) => place(toWorld, 0, axis, probes[i], probes[i + 1], probes[i + 2])));
        const along = Vector3.Dot(point.subtract(origin), way);
        if (along < 0 || along > nearest || distanceFromLine(point, origin, way) > PICK_RADIUS * scale) continue;
        [nearest, hit] = [along, { member, point: point.clone() }];
      }
    }
    return hit;
  }

  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    for (const member of this.list.toReversed()) member.dispose();
    for (const { material } of this.meshes) material?.shadowDepthWrapper?.dispose();
    for (const { texture } of Object.values(this.textures)) texture.dispose();
    this.container.dispose();
    this.onDisposed();
  }

  /** @internal Before the simulation advances. */
  readScene(viewer: Vector3 | undefined): void {
    for (let i = 0; i < this.list.length; i++) this.list[i].place(viewer);
  }

  /** @internal After it has. */
  writeScene(): void {
    const { list, matrices } = this;
    low.setAll(Infinity);
    high.setAll(-Infinity);
    for (let n = 0; n < list.length; n++) {
      const { state } = list[n].body;
      const radius = sphereOf(state, point);
      low.minimizeInPlaceFromFloats(point.x - radius, point.y - radius, point.z - radius);
      high.maximizeInPlaceFromFloats(point.x + radius, point.y + radius, point.z + radius);
      const { toWorld } = state.placement;
      for (let i = 0; i < AFFINE; i++) matrices[16 * n + 4 * (i & 3) + (i >> 2)] = toWorld[i];
      this.writeRecord(n);
    }
    if (list.length > 0) this.textures.members.upload();
    for (const mesh of this.meshes) {
      mesh.isVisible = list.length > 0;
      if (list.length === 0) continue;
      mesh.thinInstanceCount = list.length;
      mesh.thinInstanceBufferUpdated('matrix');
      mesh.getBoundingInfo().reConstruct(low, high);
    }
  }

  private writeRecord(n: number): void {
    const { state } = this.list[n].body;
    const { rigged, dynamics } = state.tables;
    const { workspace } = state.shared;
    const { data } = this.textures.members;
    const first = this.textures.members.offsetOf(n);
    morphWeightsOf(dynamics, state.readShape(workspace.shape), data, first);
    if (!rigged) return;
    const bonesAt = first + 4 * groupCount(this.asset.targets);
    const pose = state.readBones(workspace.pose);
    data.set(state.solveTurns(pose).bones, bonesAt);
    if (!state.integrator.awake) return;
    const offsets = state.solveOffsets(pose);
    for (let i = 0; i < offsets.length; i++) data[bonesAt + 4 * i + 3] += offsets[i];
  }

  private createMembersTexture(capacity: number): RecordTexture {
    const [groups, bones] = [groupCount(this.asset.targets), this.asset.dynamics.rig.bones.length + 1];
    const members = new RecordTexture(this.container.scene, capacity, groups + 3 * bones);
    for (let n = 0; n < capacity; n++) {
      for (let bone = 0; bone < bones; bone++)
        members.data.set(IDENTITY, members.offsetOf(n) + 4 * groups + AFFINE * bone);
    }
    return members;
  }

  private bindInstances(): void {
    const { members } = this.textures;
    const addresses = new Float32Array(Array.from({ length: members.capacity }, (_, n) => members.addressOf(n)).flat());
    this.matrices = new Float32Array(16 * members.capacity).map((_, i) => Number(i % 16 === 15));
    for (const mesh of this.meshes) {
      mesh.thinInstanceSetBuffer('matrix', this.matrices, 16, false);
      mesh.thinInstanceSetBuffer('suppleMember', addresses, 3, true);
    }
  }

  private readonly forget = (member: CrowdMember): void => {
    this.list.splice(this.list.lastIndexOf(member), 1);
  };
}
