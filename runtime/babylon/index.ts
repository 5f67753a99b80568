// biome-ignore-all assist/source/organizeImports: the snapshot of the public API lists them in this order.
import './loader-extension.js';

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
export type { Actor, CharacterGrab, Point } from './actor.js';
export type { Attachment } from './sockets.js';
export type { SuppleCharacter } from './character.js';
export type { LoadedModel } from './parts.js';
export { type LoadSource, SuppleWorld, type WorldOptions, type WorldSnapshot } from './world.js';
