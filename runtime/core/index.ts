// biome-ignore-all assist/source/organizeImports: the snapshot of the public API lists them in this order.
export { AssetError } from '../../shared/format/asset-error.js';
export type { Anchor } from './surface/anchor.js';
export { type Asset, type ClipInfo, readAsset } from './asset/asset.js';
export type { Body } from './body/body.js';
export type { Vector3Like } from './base/checks.js';
export type { Collider, ColliderOptions, ColliderShape } from './forces/collider.js';
export type { BlastOptions, WindOptions } from './forces/environment.js';
export type { ClipEvent } from './clips/events.js';
export type { Grab } from './forces/grab.js';
export type { HitOptions } from './forces/hit.js';
export type { ClipState, PlayOptions } from './clips/playback.js';
export { type CharacterContact, type Economy, Simulation, type SimulationOptions } from './simulation.js';
export type { Snapshot } from './snapshot.js';
