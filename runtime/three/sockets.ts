import { Object3D, Vector3 } from 'three';
import type { Anchor, Body, Vector3Like } from '../core/index.js';

/**
 * An object that follows a character's flesh, made by its `attach`.
 *
 * @example
 * const worn: Attachment = fox.attach(helmet);
 * worn.detach(); // when it is knocked off
 */
export interface Attachment {
  /** Leaves the object where it is, under the parent that it had. */
  detach(): void;
}

const scale = new Vector3();

/** The objects that a game has attached to one character. */
export class Sockets {
  private readonly sockets: ({ socket: Object3D; anchor: Anchor } & Attachment)[] = [];

  constructor(
    private readonly root: Object3D,
    private readonly body: Body,
  ) {}

  /** `point` is in the model's space. */
  attach(object: Object3D, point: Vector3Like): Attachment {
    const { sockets } = this;
    const { parent } = object;
    const socket = new Object3D();
    const detach = () => {
      if (!sockets.includes(entry)) return;
      sockets.splice(sockets.indexOf(entry), 1);
      // An object that had no parent keeps its place in the world too.
      if (object.parent === socket && parent) parent.attach(object);
      else if (object.parent === socket) new Object3D().attach(object).remove(object);
      socket.removeFromParent();
    };
    const entry = { socket, anchor: this.body.anchor(point), detach };
    sockets.push(entry);
    this.root.add(socket);
    this.update();
    socket.attach(object);
    return { detach };
  }

  update(): void {
    for (let i = 0; i < this.sockets.length; i++) {
      const { socket, anchor } = this.sockets[i];
      this.body.locate(anchor, socket.matrix.elements);
      // An item keeps its size on flesh that is squashed.
      socket.matrix.decompose(socket.position, socket.quaternion, scale);
    }
  }

  detachAll(): void {
    for (const { detach } of [...this.sockets]) detach();
  }
}
