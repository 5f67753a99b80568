import { Matrix, Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { AbstractMesh } from '@babylonjs/core/Meshes/abstractMesh.js';
import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { PROBE_INFLUENCES } from '../../shared/format/dynamics.js';
import type { Anchor, Body } from '../core/index.js';
import { SurfacePoint } from '../core/surface/surface-point.js';
import type { Parts } from './parts.js';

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

/** The nodes that a game has attached to one character. */
export class Sockets {
  private readonly sockets = new Map<TransformNode, { anchor?: Anchor } & Attachment>();

  constructor(
    private readonly parts: Parts,
    private readonly body: Body,
  ) {}

  /** `point` is in the model's space. `isOwnPlace` says that it is only the node's origin, which need not touch the body. */
  attach(node: TransformNode, point: Vector3, isOwnPlace: boolean): Attachment {
    const { root, asset } = this.parts;
    const carrier = isOwnPlace && asset.dynamics.rig.turns ? this.findCarrier(node, point) : point;
    const anchor = carrier instanceof Vector3 ? this.body.anchor(carrier.asArray()) : undefined;
    const socket = new TransformNode(`${node.name} socket`, root.getScene());
    const { parent } = node;
    const detach = () => {
      if (!this.sockets.delete(socket)) return;
      if (node.parent === socket) node.setParent(parent?.isDisposed() ? null : parent);
      socket.dispose();
    };
    socket.parent = carrier instanceof Vector3 ? root : carrier;
    this.sockets.set(socket, { anchor, detach });
    if (anchor) this.place(socket, anchor);
    socket.computeWorldMatrix(true);
    node.setParent(socket);
    return { detach };
  }

  update(): void {
    for (const [socket, { anchor }] of this.sockets) if (anchor) this.place(socket, anchor);
  }

  detachAll(): void {
    for (const { detach } of [...this.sockets.values()]) detach();
  }

  /** The bone that an item belongs on; or, where morph targets move the flesh that it touches, that place. */
  private findCarrier(node: TransformNode, origin: Vector3): TransformNode | Vector3 {
    const { root, nodes, asset } = this.parts;
    const { rig, probes, centre, size } = asset.dynamics;
    const toModel = Matrix.Invert(root.computeWorldMatrix(true));
    const inModel = (point: Vector3) => Vector3.TransformCoordinates(point, toModel);
    const moving = nodes.filter((_, i) => rig.turns?.nodes[i] !== -1);
    const bone =
      moving.findLast((other) => node.isDescendantOf(other)) ??
      moving.findLast(
        (other) => Vector3.Distance(inModel(other.computeWorldMatrix(true).getTranslation()), origin) < ON_BONE * size,
      );
    const vertices = verticesOf(node).map(inModel);
    if (bone || vertices.length === 0) return bone ?? origin;

    // Each vertex votes for the bone of the nearest probe, and one that touches counts far more than one that does not.
    const { state } = this.body;
    const placed = state.readProbes(state.readPose(state.tables.createPose()), probes.positions.slice());
    const placeOf = (probe: number) =>
      Vector3.FromArray(placed, 3 * probe)
        .scale(size)
        .add(Vector3.FromArray(centre));
    const votes = [origin, ...vertices].map((vertex) => {
      const [probe] = new SurfacePoint().setToNearest(placed, vertex.asArray(), asset.dynamics).probes;
      const gap = Vector3.Distance(vertex, placeOf(probe)) / (TOUCHING * size);
      return { probe, bone: probes.bones[probe * PROBE_INFLUENCES], weight: (1 + gap * gap) ** -2 };
    });
    const totals = rig.bones.map(() => 0);
    for (const vote of votes) totals[vote.bone] += vote.weight;
    const [best] = votes.sort((a, b) => totals[b.bone] - totals[a.bone] || b.weight - a.weight);
    const isMorphed = probes.basis.some(
      (value, i) => value !== 0 && Math.floor((i % placed.length) / 3) === best.probe,
    );
    return (!isMorphed && nodes[rig.bones[best.bone]]) || placeOf(best.probe);
  }

  private place(socket: TransformNode, anchor: Anchor): void {
    socket.rotationQuaternion ??= new Quaternion();
    Matrix.FromArrayToRef(this.body.locate(anchor, located), 0, matrix).decompose(
      scale,
      socket.rotationQuaternion,
      socket.position,
    );
    socket.markAsDirty();
  }
}
