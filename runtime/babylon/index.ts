import './loader-extension.js';

export {
  type Asset,
  AssetError,
  type BlastOptions,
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
export type { Attachment, SuppleCharacter } from './character.js';
export type { LoadedModel } from './parts.js';
export { type LoadSource, SuppleWorld, type WorldOptions, type WorldSnapshot } from './world.js';
