import type { Collider } from '../forces/collider.js';

/** Writes a node's place and turn in the world. False if it has none that can be used. */
export type PlaceReader<Node> = (node: Node, position: number[], rotation: number[]) => boolean;

const position = [0, 0, 0];
const rotation = [0, 0, 0, 1];

/** Colliders that follow an engine's nodes. */
export class ColliderNodes<Node> {
  private readonly nodes = new Map<Collider, Node>();

  constructor(
    private readonly readPlace: PlaceReader<Node>,
    private readonly isGone?: (node: Node) => boolean,
  ) {}

  /** The collider starts where the node is, at rest. */
  add(collider: Collider, node: Node | undefined): Collider {
    if (node) this.nodes.set(collider, node);
    if (node) this.follow(node, collider);
    collider.measureVelocity(Infinity);
    return collider;
  }

  update(): void {
    this.nodes.forEach(this.follow);
  }

  clear(): void {
    this.nodes.clear();
  }

  private readonly follow = (node: Node, collider: Collider): void => {
    if (this.isGone?.(node)) collider.dispose();
    if (collider.disposed) this.nodes.delete(collider);
    else if (this.readPlace(node, position, rotation)) collider.moveTo(position, rotation);
  };
}
