import type { Archive } from '../base/archive.js';
import type { Collider } from '../forces/collider.js';
import { BodyContacts, CONTACT_SPRINGS, isNear } from '../forces/contacts.js';
import type { Grab } from '../forces/grab.js';
import { Springs } from '../step/springs.js';
import type { BodyState } from './body-state.js';

/** One body's contacts and grabs, as springs that last for an advance. */
export class Constraints {
  /** Replaced, never changed. */
  grabs: readonly Grab[] = [];
  readonly springs: Springs;
  contacts: BodyContacts | undefined = undefined;

  constructor(private readonly state: BodyState) {
    this.springs = new Springs(state.tables.kernel);
  }

  /** At the start of an advance. `group` is the body's, for the colliders' masks. */
  open(colliders: readonly Collider[], group: number): void {
    const { state, grabs, springs } = this;
    const { integrator } = state;
    const { pose, deviation, force: row, matrix } = state.shared.workspace;
    const probes = this.findContacts(colliders, group);
    if (this.contacts?.isTouching || grabs.length > 0) integrator.hold();
    if (!integrator.awake || !(probes || grabs.length > 0)) return;
    springs.open(CONTACT_SPRINGS + 3 * grabs.length);
    state.readDeviation(deviation);
    if (probes) {
      state.readBones(pose);
      this.contacts?.addSprings(pose, state.placement, probes, deviation, integrator.deviation, row, springs);
    }
    if (grabs.length > 0) state.readPose(pose);
    for (let i = 0; i < grabs.length; i++)
      grabs[i].addSprings(pose, state.readAnchor(grabs[i].anchor, pose, matrix), deviation, springs);
  }

  /** Before the step that ends `offset` seconds from now. */
  retarget(clock: { offset: number }): void {
    this.contacts?.retarget(clock, this.springs);
  }

  /** At the end of an advance. */
  close(): void {
    const { springs } = this;
    if (springs.count > 0 && this.contacts?.readForces(springs)) this.state.integrator.hold();
    springs.close();
  }

  /** Grabs are left out: the game holds them. */
  serialize(archive: Archive): void {
    this.contacts = archive.object(this.contacts);
    this.contacts?.serialize(archive);
  }

  /** If any collider is near: returns the probes. */
  private findContacts(colliders: readonly Collider[], group: number): Float32Array | undefined {
    const { state } = this;
    const { placement } = state;
    const { workspace } = state.shared;
    if (colliders.length > 0) state.measureRadius();
    let probes: Float32Array | undefined;
    this.contacts?.clear();
    for (let i = 0; i < colliders.length; i++) {
      if ((colliders[i].mask & group) === 0 || !isNear(colliders[i], placement, state)) continue;
      probes ??= state.readProbes(workspace.probes);
      this.contacts ??= new BodyContacts(state.tables);
      this.contacts.search(colliders[i], placement, probes);
    }
    return probes;
  }
}
