import { Matrix, Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { AbstractMesh } from '@babylonjs/core/Meshes/abstractMesh.js';
import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { PROBE_INFLUENCES } from '../../shared/format/dynamics.js';
import { AFFINE } from '../../shared/rig/affine.js';
import { checkNumbers } from '../core/base/checks.js';
import type { Body } from '../core/index.js';
import { SurfacePoint, toAssetPoint } from '../core/surface/surface-point.js';
import type { Parts } from './parts.js';

/**
 * A node that follows a character, made by its `attach`.
 *
 * @example
 * const worn: Attachment = fox.attach(helmet);
 * worn.detach(); // when it is knocked off
 */
export interface Attachment {
  /** Leaves the node where it is, under the parent that it had. */
  detach(): void;
}

/** Shares of size: an origin this near a bone's lies on it, and a vertex this near the surface touches it. */
const ON_BONE = 0.002;
const TOUCHING = 0.02;
/** Vertices of each of an item's meshes that are looked at. */
const SAMPLES = 100;

const matrix = new Matrix();
const scale = new Vector3();
const located = new Float64Array(16);

/** Some vertices of a node's meshes, in the world. */
function verticesOf(node: TransformNode): Vector3[] {
  return [node as AbstractMesh, ...node.getChildMeshes()].flatMap((mesh) => {
    const positions = mesh.getVerticesData?.('position') ?? [];
    const count = Math.min(SAMPLES, positions.length / 3);
    const world = mesh.computeWorldMatrix(true);
    return Array.from({ length: count }, (_, n) =>
      Vector3.TransformCoordinates(
        Vector3.FromArray(positions, 3 * Math.floor((n * positions.length) / (3 * count))),
        world,
      ),
    );
  });
}

/** What carries an item: one of the rig's nodes, by its place among them, or the flesh at a point of the model's space. */
function findCarrier({ body }: Wearer, vertices: Vector3[], origin: Vector3): number | Vector3 {
  const { state, asset } = body;
  const { rig, probes, centre, size } = asset.dynamics;
  const pose = state.tables.createPose();
  pose.locals.set(body.pose);
  pose.update();
  const inModel = (x: number, y: number, z: number) => new Vector3(x, y, z).scale(size).add(Vector3.FromArray(centre));
  const originOf = (at: number) => inModel(pose.worlds[at + 3], pose.worlds[at + 7], pose.worlds[at + 11]);
  const onBone =
    rig.turns?.nodes.findLastIndex(
      (joint, node) => joint >= 0 && Vector3.Distance(originOf(node * AFFINE), origin) < ON_BONE * size,
    ) ?? -1;
  if (onBone >= 0 || vertices.length === 0) return onBone >= 0 ? onBone : origin;

  // Each vertex votes for the bone of the nearest probe, and one that touches counts far more than one that does not.
  const placed = state.readProbes(probes.positions.slice());
  const placeOf = (probe: number) => inModel(placed[3 * probe], placed[3 * probe + 1], placed[3 * probe + 2]);
  const votes = [origin, ...vertices].map((vertex) => {
    const place = toAssetPoint(asset.dynamics, vertex.asArray(), new Float64Array(3));
    const [probe] = new SurfacePoint().setToNearest(placed, place).probes;
    const gap = Vector3.Distance(vertex, placeOf(probe)) / (TOUCHING * size);
    return { probe, bone: probes.bones[probe * PROBE_INFLUENCES], weight: (1 + gap * gap) ** -2 };
  });
  const totals = rig.bones.map(() => 0);
  for (const vote of votes) totals[vote.bone] += vote.weight;
  const [best] = votes.sort((a, b) => totals[b.bone] - totals[a.bone] || b.weight - a.weight);
  const isMorphed = probes.basis.some((value, i) => value !== 0 && Math.floor((i % placed.length) / 3) === best.probe);
  return isMorphed || rig.bones[best.bone] < 0 ? placeOf(best.probe) : rig.bones[best.bone];
}

interface Wearer {
  body: Body;
  modelToWorld(): Matrix;
}

/** The nodes that a game has attached to one character, or to one member of a crowd, which has no `parts` of its own. */
export class Sockets {
  /** Without `locate`, a socket hangs on one of the rig's nodes. */
  private readonly sockets = new Map<TransformNode, { locate?: () => Matrix } & Attachment>();

  constructor(
    private readonly wearer: Wearer,
    private readonly parts?: Pick<Parts, 'root' | 'nodes'>,
  ) {}

  get isEmpty(): boolean {
    return this.sockets.size === 0;
  }

  /** `point` is in the model's space. */
  attach(node: TransformNode, point?: Float64Array): Attachment {
    const carrier = this.chooseCarrier(node, point && Vector3.FromArray(point));
    const bone = typeof carrier === 'number' ? this.parts?.nodes[carrier] : undefined;
    const locate = bone ? undefined : this.locatorOf(carrier);
    const socket = new TransformNode(`${node.name} socket`, node.getScene());
    const { parent } = node;
    const detach = () => {
      if (!this.sockets.delete(socket)) return;
      if (node.parent === socket) node.setParent(parent?.isDisposed() ? null : parent);
      socket.dispose();
    };
    socket.parent = bone ?? this.parts?.root ?? null;
    this.sockets.set(socket, { locate, detach });
    if (locate) this.place(socket, locate());
    socket.computeWorldMatrix(true);
    node.setParent(socket);
    return { detach };
  }

  update(): void {
    if (this.isEmpty) return;
    for (const [socket, { locate }] of this.sockets) if (locate) this.place(socket, locate());
  }

  detachAll(): void {
    for (const { detach } of [...this.sockets.values()]) detach();
  }

  private chooseCarrier(node: TransformNode, point: Vector3 | undefined): number | Vector3 {
    const { size, dynamics } = this.wearer.body.asset;
    const toModel = Matrix.Invert(this.wearer.modelToWorld());
    const inModel = (place: Vector3) => Vector3.TransformCoordinates(place, toModel);
    const origin = inModel(node.computeWorldMatrix(true).getTranslation());
    checkNumbers('point', origin.asArray(), 3);
    // An item's own origin need not touch the body, so that is not taken as the place to follow.
    if (!dynamics.rig.turns || (point && Vector3.Distance(point, origin) > ON_BONE * size)) return point ?? origin;
    const parent =
      this.parts?.nodes.findLastIndex(
        (other, i) => dynamics.rig.turns?.nodes[i] !== -1 && node.isDescendantOf(other),
      ) ?? -1;
    return parent >= 0 ? parent : findCarrier(this.wearer, verticesOf(node).map(inModel), origin);
  }

  /** Gives the carrier's matrix in the model's space. */
  private locatorOf(carrier: number | Vector3): () => Matrix {
    const { body } = this.wearer;
    const anchor = carrier instanceof Vector3 ? body.anchor(carrier.asArray()) : undefined;
    if (anchor) return () => Matrix.FromArrayToRef(body.locate(anchor, located), 0, matrix);
    const { size, centre } = body.asset.dynamics;
    return () => {
      const { pose } = body.state.shared.workspace;
      pose.locals.set(body.pose);
      pose.update();
      located.fill(0)[15] = 1;
      for (let i = 0; i < AFFINE; i++)
        located[4 * (i & 3) + (i >> 2)] =
          size * pose.worlds[Number(carrier) * AFFINE + i] + (i % 4 === 3 ? centre[i >> 2] : 0);
      return Matrix.FromArrayToRef(located, 0, matrix);
    };
  }

  private place(socket: TransformNode, inModel: Matrix): void {
    socket.rotationQuaternion ??= new Quaternion();
    // An item keeps its size on flesh that is squashed.
    inModel.decompose(scale, socket.rotationQuaternion, socket.position);
    if (!this.parts) {
      Matrix.ComposeToRef(Vector3.OneReadOnly, socket.rotationQuaternion, socket.position, matrix);
      matrix
        .multiplyToRef(this.wearer.modelToWorld(), matrix)
        .decompose(socket.scaling, socket.rotationQuaternion, socket.position);
    }
    socket.markAsDirty();
  }
}
