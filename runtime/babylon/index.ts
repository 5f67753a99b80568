import './loader-extension.js';

export { type Asset, AssetError, type ClipInfo, type PlayOptions } from '../core/index.js';
export type { Attachment, CharacterGrab, SuppleCharacter } from './character.js';
export type { LoadedModel } from './parts.js';
export { type LoadSource, SuppleWorld, type WorldOptions } from './world.js';
