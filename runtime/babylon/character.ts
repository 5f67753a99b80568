import type { AnimationGroup } from '@babylonjs/core/Animations/animationGroup.js';
import type { Skeleton } from '@babylonjs/core/Bones/skeleton.js';
import type { PickingInfo } from '@babylonjs/core/Collisions/pickingInfo.js';
import type { Ray } from '@babylonjs/core/Culling/ray.js';
import { Matrix, Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { AbstractMesh } from '@babylonjs/core/Meshes/abstractMesh.js';
import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { checkNumbers } from '../core/checks.js';
import type { Anchor, Asset, Body, PlayOptions } from '../core/index.js';
import { ClipDriver } from './clip-driver.js';
import { MorphBinding } from './morph-binding.js';
import type { Parts } from './parts.js';
import { RigBinding } from './rig-binding.js';

type Point = Readonly<{ x: number; y: number; z: number }>;

export interface Attachment {
  /** Leaves the node where it is, under the parent that it had. */
  detach(): void;
}

export interface CharacterGrab {
  /** In world space. */
  moveTo(point: Point): void;
  release(): void;
}

const matrix = new Matrix();
const scale = new Vector3();
const located = new Float64Array(16);
const [localPush, localPoint] = [new Float64Array(3), new Float64Array(3)];

/** A baked model in a scene, made by `SuppleWorld`. Points and directions are in world space. */
export class SuppleCharacter {
  readonly asset: Asset;
  /** Move, turn or parent this to place the character. In a left-handed scene it holds the loader's mirror. */
  readonly root: TransformNode;
  /** Those that deform. */
  readonly meshes: readonly AbstractMesh[];
  readonly skeletons: readonly Skeleton[];
  /** Start, stop and blend these as usual, or call `play`. The dynamics follow either way. */
  readonly animationGroups: readonly AnimationGroup[];
  /** Disposing a mesh leaves its morph targets behind. */
  private readonly managers: AbstractMesh['morphTargetManager'][];
  private readonly driver: ClipDriver;
  private readonly rig: RigBinding;
  private readonly morphs: MorphBinding;
  private readonly sockets = new Map<TransformNode, { anchor: Anchor } & Attachment>();
  private disposed = false;

  /** @internal */
  constructor(
    parts: Parts,
    /** The simulated body, which works in the model's own space. */
    readonly body: Body,
    private readonly onDisposed: () => void,
  ) {
    this.asset = parts.asset;
    this.root = parts.root;
    this.meshes = parts.meshes.map(({ mesh }) => mesh);
    this.skeletons = [...new Set(parts.root.getChildMeshes().flatMap(({ skeleton }) => skeleton ?? []))];
    this.managers = parts.root.getChildMeshes().map(({ morphTargetManager }) => morphTargetManager);
    this.animationGroups = parts.groups;
    this.driver = new ClipDriver(parts.asset, parts.groups);
    this.rig = new RigBinding(parts.nodes);
    this.morphs = new MorphBinding(parts);
    this.root.onDisposeObservable.addOnce(() => this.release());
  }

  get clips(): readonly string[] {
    return this.asset.clips;
  }

  /** The largest distance of the surface from the baked motion, as a share of size. */
  get deviation(): number {
    return this.body.deviation;
  }

  /**
   * Starts a clip, in place of those that are playing, and returns its group.
   *
   * @example
   * fox.play('Run', { loop: true, fade: 0.2 });
   */
  play(clip: string, options: PlayOptions = {}): AnimationGroup {
    return this.driver.play(clip, options);
  }

  /** Stops all clips and returns to the rest pose. */
  stop(): void {
    this.driver.stop();
    this.rig.returnTo(this.asset.dynamics.rig.rest);
  }

  /** A blow, in kg × world units a second, at the part of the surface nearest to `point`. */
  applyImpulse(impulse: Point, point: Point): void {
    this.body.applyImpulse(this.toModel('impulse', impulse, 0, localPush), this.toModel('point', point, 1, localPoint));
  }

  /** A force that acts during the next frame. */
  applyForce(force: Point, point: Point): void {
    this.body.applyForce(this.toModel('force', force, 0, localPush), this.toModel('point', point, 1, localPoint));
  }

  /** Takes hold of the flesh at `point` with a spring. */
  grab(point: Point): CharacterGrab {
    const grab = this.body.grab(this.toModel('point', point, 1, localPoint));
    return { moveTo: (to) => grab.moveTo(this.toModel('point', to, 1, localPoint)), release: grab.release };
  }

  /** Makes a node follow the flesh that is now at `point`, by default the node's own place. */
  attach(node: TransformNode, point: Point = node.computeWorldMatrix(true).getTranslation()): Attachment {
    const anchor = this.body.anchor(this.toModel('point', point, 1, localPoint));
    const socket = new TransformNode(`${node.name} socket`, this.root.getScene());
    const { parent } = node;
    const detach = () => {
      if (!this.sockets.delete(socket)) return;
      if (node.parent === socket) node.setParent(parent?.isDisposed() ? null : parent);
      socket.dispose();
    };
    socket.parent = this.root;
    this.sockets.set(socket, { anchor, detach });
    this.placeSocket(socket, anchor);
    socket.computeWorldMatrix(true);
    node.setParent(socket);
    return { detach };
  }

  /** Casts a ray at the surface as it is drawn. `scene.pick` alone would hit the rest shape. */
  pick(ray: Ray): PickingInfo | undefined {
    const shown = this.meshes.filter((mesh) => mesh.isEnabled() && mesh.isVisible);
    const hits = shown.map((mesh) =>
      ray.intersectsMesh(mesh.refreshBoundingInfo({ applySkeleton: true, applyMorph: true })),
    );
    return hits.filter(({ hit }) => hit).sort((a, b) => a.distance - b.distance)[0];
  }

  /** Call it when the character is put somewhere else, so that the jump causes no inertia. */
  teleport(): void {
    this.body.teleport();
  }

  /** Removes its nodes, meshes, skeletons, groups and morph targets. Attached nodes are detached and stay. */
  dispose(): void {
    if (this.disposed) return;
    this.release();
    this.root.dispose();
  }

  /** @internal Before Babylon animates. `seconds` is the length of the last frame. */
  beforeAnimations(seconds: number): void {
    this.rig.removeOffsets();
    this.driver.advanceFade(seconds);
  }

  /** @internal After the game has had its say. */
  readScene(): void {
    this.driver.steer(this.body);
    this.rig.readPose(this.body);
    this.body.setTransform(this.root.computeWorldMatrix(true).m);
  }

  /** @internal After the simulation has advanced. */
  writeScene(): void {
    this.morphs.write(this.body.weights);
    this.rig.addOffsets(this.body);
    for (const [socket, { anchor }] of this.sockets) this.placeSocket(socket, anchor);
  }

  private release(): void {
    if (this.disposed) return;
    this.disposed = true;
    for (const { detach } of [...this.sockets.values()]) detach();
    for (const group of [...this.animationGroups]) group.dispose();
    for (const skeleton of this.skeletons) skeleton.dispose();
    for (const manager of this.managers) manager?.dispose();
    this.body.dispose();
    this.onDisposed();
  }

  private placeSocket(socket: TransformNode, anchor: Anchor): void {
    socket.rotationQuaternion ??= new Quaternion();
    Matrix.FromArrayToRef(this.body.locate(anchor, located), 0, matrix).decompose(
      scale,
      socket.rotationQuaternion,
      socket.position,
    );
    socket.markAsDirty();
  }

  /** `w` is 1 for a point and 0 for a direction. */
  private toModel(name: string, vector: Point, w: 0 | 1, out: Float64Array): Float64Array {
    out[0] = vector?.x;
    out[1] = vector?.y;
    out[2] = vector?.z;
    checkNumbers(name, out, 3);
    const { m } = matrix.copyFrom(this.root.computeWorldMatrix(true)).invert();
    for (let i = 0; i < 3; i++) out[i] = m[i] * vector.x + m[4 + i] * vector.y + m[8 + i] * vector.z + m[12 + i] * w;
    return out;
  }
}
