import '@babylonjs/core/Meshes/thinInstanceMesh.js';
import type { AssetContainer } from '@babylonjs/core/assetContainer.js';
import type { Ray } from '@babylonjs/core/Culling/ray.js';
import { Matrix, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import { MATRIX, place, toColumns } from '../../../shared/rig/affine.js';
import { type Point, toNumbers } from '../../core/adapter/world-space.js';
import type { Asset } from '../../core/index.js';
import { sphereOf } from '../bounds.js';
import { findParts } from '../parts.js';
import { distanceFromLine } from '../picking.js';
import type { SuppleWorld } from '../world.js';
import { MatrixTexture } from './matrix-texture.js';
import { CrowdMember } from './member.js';
import { MorphWeights } from './morph-weights.js';
import { ADDRESS_UNIT } from './shaders.js';
import { packShapes } from './shapes.js';

const FIRST_CAPACITY = 16;
/** A ray hits a member if it passes this share of size from a probe, which is about how far apart those are. */
const PICK_RADIUS = 0.04;

const [low, high, point] = [new Vector3(), new Vector3(), new Vector3()];

/**
 * Many characters of one file, drawn with one call for each mesh. Made by `loadCrowd`.
 *
 * @example
 * const herd = await loadCrowd(world, 'fox.supple.glb');
 * for (let x = 0; x < 100; x++) herd.add({ x, y: 0, z: 0 }).play('Run');
 * const picked = herd.pick(ray);
 * picked?.member.hit(picked.point, ray.direction);
 */
export class SuppleCrowd {
  readonly asset: Asset;
  /** Give these to shadow generators, layers and materials as you would any mesh. Leave them at the origin. */
  readonly meshes: readonly Mesh[];
  private readonly list: CrowdMember[] = [];
  private readonly weights: MorphWeights;
  private readonly texture: MatrixTexture;
  /** Matrices in a member's record, and members that the texture has room for. */
  private readonly record: number;
  private capacity = 0;
  /** Matrices from one member to the next: two records while motion vectors need that of the last frame. */
  private stride = 0;
  private disposed = false;

  /** @internal */
  constructor(
    private readonly container: AssetContainer,
    private readonly world: SuppleWorld,
    private readonly onDisposed: () => void,
  ) {
    const parts = findParts(container);
    this.asset = parts.asset;
    const meshes = parts.root.getChildMeshes().filter((mesh) => mesh.getTotalVertices() > 0) as Mesh[];
    this.meshes = meshes;
    this.weights = new MorphWeights(meshes, parts);
    // The placement, the bones, and the scene itself as one more.
    const firstWeights = this.asset.dynamics.rig.bones.length + 2;
    this.record = firstWeights + this.weights.length / MATRIX;
    this.texture = new MatrixTexture(container.scene, packShapes(meshes, parts, this.weights, firstWeights));
    for (const mesh of meshes) {
      // Babylon turns faces over by the mesh's own matrix, and a mirror now lies in the members' placements.
      if (mesh.getWorldMatrix().determinant() < 0) mesh.sideOrientation = 1 - mesh.sideOrientation;
    }
    for (const mesh of meshes) {
      mesh.morphTargetManager = mesh.parent = null;
      mesh.skeleton = this.texture;
      mesh.numBoneInfluencers = 1;
      mesh.freezeWorldMatrix(Matrix.Identity());
      Object.assign(mesh, { isPickable: false, doNotSyncBoundingInfo: true, isVisible: false });
      container.scene.addMesh(mesh);
    }
    for (const material of new Set(meshes.flatMap(({ material }) => material ?? [])))
      container.scene.addMaterial(material);
    this.reserve(FIRST_CAPACITY);
  }

  get members(): readonly CrowdMember[] {
    return this.list;
  }

  /** Adds a character in its rest pose. */
  add(position: Point = Vector3.ZeroReadOnly): CrowdMember {
    if (this.disposed) throw new Error('This crowd has been disposed.');
    const [x, y, z] = toNumbers('position', position);
    if (this.list.length === this.capacity) this.reserve(Math.ceil(1.5 * this.capacity));
    const mirror = this.container.scene.useRightHandedSystem ? 1 : -1;
    const member = new CrowdMember(this.world.simulation.add(this.asset), mirror, this.forget);
    this.world.actors.set(member.body, member);
    member.position.set(x, y, z);
    this.list.push(member);
    // A GPUPicker numbers the instances when it is given the meshes, which may be before the next frame.
    for (const mesh of this.meshes) mesh.thinInstanceCount = this.list.length;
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
      const probes = state.readProbes(workspace.probes);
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
    this.texture.dispose();
    this.container.dispose();
    this.onDisposed();
  }

  /** @internal Before the simulation advances. */
  readScene(viewer: Vector3 | undefined): void {
    for (let i = 0; i < this.list.length; i++) this.list[i].place(viewer);
  }

  /** @internal After it has. */
  writeScene(): void {
    const { list } = this;
    if (this.container.scene.needsPreviousWorldMatrices !== this.stride > this.record) this.reserve(this.capacity);
    const isDrawn = this.texture.wasRead;
    this.texture.wasRead = false;
    low.setAll(Infinity);
    high.setAll(-Infinity);
    for (let n = 0; n < list.length; n++) {
      const { state } = list[n].body;
      const radius = sphereOf(state, point);
      low.minimizeInPlaceFromFloats(point.x - radius, point.y - radius, point.z - radius);
      high.maximizeInPlaceFromFloats(point.x + radius, point.y + radius, point.z + radius);
      list[n].sockets?.update();
    }
    // What no pass drew in the last frame is posed only if one asks for it.
    if (!isDrawn) for (let n = 0; n < list.length; n++) list[n].drawnAt = -1;
    this.texture.refresh = isDrawn ? undefined : this.writeRecords;
    if (isDrawn) this.writeRecords();
    for (const mesh of this.meshes) {
      mesh.isVisible = list.length > 0;
      if (list.length === 0) continue;
      mesh.thinInstanceCount = list.length;
      mesh.getBoundingInfo().reConstruct(low, high);
    }
  }

  private readonly writeRecords = (): void => {
    const { list } = this;
    this.texture.refresh = undefined;
    for (let n = 0; n < list.length; n++) {
      const { drawnAt } = list[n];
      // Members only ever move down the list, so no record is written over before it is kept.
      if (drawnAt >= 0) this.keepRecord(drawnAt, n);
      this.writeRecord(n);
      if (drawnAt < 0) this.keepRecord(n, n);
      list[n].drawnAt = n;
    }
    this.texture.upload(list.length * this.stride);
  };

  /** Makes the record in one place the last frame's of the member in another. */
  private keepRecord(from: number, to: number): void {
    const { stride, record } = this;
    if (stride === record) return;
    this.texture.members.copyWithin(
      MATRIX * (stride * to + record),
      MATRIX * stride * from,
      MATRIX * (stride * from + record),
    );
  }

  private writeRecord(n: number): void {
    const { state } = this.list[n].body;
    const data = this.texture.members;
    const first = MATRIX * this.stride * n;
    toColumns(state.placement.toWorld, 0, data, first);
    this.weights.write(state, data, first + MATRIX * this.record - this.weights.length);
    if (state.tables.rigged) state.shared.solver.readMatrices(state, data, first + MATRIX);
  }

  private reserve(capacity: number): void {
    const { texture, record } = this;
    const stride = this.container.scene.needsPreviousWorldMatrices ? 2 * record : record;
    texture.reserve(capacity * stride);
    [this.capacity, this.stride] = [capacity, stride];
    const instances = new Float32Array(MATRIX * capacity);
    for (let n = 0; n < capacity; n++) {
      const [now, before] = [0, stride - record].map((offset) => texture.firstMember + n * stride + offset);
      Matrix.Translation(ADDRESS_UNIT * now, ADDRESS_UNIT * before, 0).copyToArray(instances, MATRIX * n);
      for (let i = 0; i < record - this.weights.length / MATRIX; i++)
        texture.members.set(Matrix.IdentityReadOnly.m, MATRIX * (n * stride + i));
    }
    for (const member of this.list) member.drawnAt = -1;
    for (const mesh of this.meshes) {
      mesh.thinInstanceSetBuffer('matrix', instances, MATRIX, true);
      // Babylon's own copy would not grow with the crowd.
      if (stride > record) mesh.thinInstanceSetBuffer('previousMatrix', instances, MATRIX, true);
    }
  }

  private readonly forget = (member: CrowdMember): void => {
    this.list.splice(this.list.lastIndexOf(member), 1);
  };
}
