export { AssetError } from '../../shared/format/asset-error.js';
export type { Anchor } from './anchor.js';
export { type Asset, type ClipInfo, readAsset } from './asset.js';
export type { Body } from './body.js';
export type { Vector3Like } from './checks.js';
export type { Grab } from './grab.js';
export type { ClipState, PlayOptions } from './playback.js';
export { Simulation, type SimulationOptions } from './simulation.js';
