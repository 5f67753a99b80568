import { Matrix, Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import type { Body, ClipEvent, PlayOptions } from '../../core/index.js';
import { Actor, type Point } from '../actor.js';
import { type Attachment, Sockets } from '../sockets.js';

const [matrix, scaling] = [new Matrix(), new Vector3()];

/**
 * One character of a crowd, made by `SuppleCrowd.add`. It has no nodes: set its place here.
 *
 * @example
 * const member = herd.add();
 * member.position.set(3, 0, 0);
 * member.play('Run', { time: Math.random() });
 */
export class CrowdMember extends Actor {
  readonly position = new Vector3();
  readonly rotationQuaternion = new Quaternion();
  /** The same along all axes, and over 0. */
  scale = 1;
  /** @internal Made when something is first attached. */
  sockets: Sockets | undefined;
  /** @internal Its place among the members when it was last drawn, or -1 if it has jumped since. */
  drawnAt = -1;

  /** @internal `mirror` is -1 in a left-handed scene, where the loader would mirror x. */
  constructor(
    body: Body,
    private readonly mirror: number,
    private readonly onDisposed: (member: CrowdMember) => void,
  ) {
    super(body);
  }

  get clip(): string | undefined {
    return this.body.clip;
  }

  get time(): number {
    return this.body.time;
  }

  get speed(): number {
    return this.body.speed;
  }

  set speed(speed: number) {
    this.body.speed = speed;
  }

  get paused(): boolean {
    return this.body.paused;
  }

  set paused(paused: boolean) {
    this.body.paused = paused;
  }

  play(clip: string, options?: PlayOptions): void {
    this.body.play(clip, options);
  }

  stop(options?: Pick<PlayOptions, 'fade'>): void {
    this.body.stop(options);
  }

  seek(time: number): void {
    this.body.seek(time);
  }

  override teleport(): void {
    super.teleport();
    this.drawnAt = -1;
  }

  override reset(): void {
    super.reset();
    this.drawnAt = -1;
  }

  /** As `SuppleCharacter.attach`. The node is an ordinary one, and is drawn by itself. */
  attach(node: TransformNode, point?: Point): Attachment {
    this.sockets ??= new Sockets(this);
    return this.sockets.attach(node, point && this.toModel('point', point, 1));
  }

  dispose(): void {
    if (this.body.state.disposed) return;
    this.sockets?.detachAll();
    this.body.dispose();
    this.onDisposed(this);
  }

  /** @internal */
  modelToWorld(): Matrix {
    return Matrix.ComposeToRef(
      scaling.set(this.mirror * this.scale, this.scale, this.scale),
      this.rotationQuaternion,
      this.position,
      matrix,
    );
  }

  protected listen(listener: (event: ClipEvent) => void): void {
    this.body.onEvent = listener;
  }
}
