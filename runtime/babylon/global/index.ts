// What the build for a script tag puts in the global `SUPPLE`.
import '../meshopt.js';

export { readAsset, Simulation } from '../../core/index.js';
export { loadCrowd } from '../crowd/index.js';
export { showDebug } from '../debug.js';
export { connectPhysics } from '../havok/index.js';
export { AssetError, SuppleWorld } from '../index.js';
