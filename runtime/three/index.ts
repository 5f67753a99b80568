// The entry `supple/three`.
export type { LoadSource } from '../core/adapter/loading.js';
export type { CharacterGrab, Point } from '../core/adapter/world-space.js';
export {
  type Asset,
  AssetError,
  type BlastOptions,
  type CharacterContact,
  type ClipEvent,
  type ClipInfo,
  type Collider,
  type ColliderShape,
  type Economy,
  type HitOptions,
  type PlayOptions,
  type WindOptions,
} from '../core/index.js';
export type { SuppleCharacter } from './character.js';
export type { Attachment } from './sockets.js';
export { type AddOptions, SuppleWorld, type WorldOptions } from './world.js';
