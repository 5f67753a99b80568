// A crowd's vertex code. It is added to Babylon's own code for bones, which every pass and material includes, and it runs
// only for thin instances whose first bone weight is negative, as that of no real skin is.
//
// All that it reads is in the bone texture, as 4 × 4 matrices by number.
//   matricesWeights: -1; where the vertex's record starts
//   matricesIndices: 0; its groups of four morph targets; where their weights start in a member's record; its influences
//   world3.xy: where the member's record starts, and where that of its last frame does, times `ADDRESS_UNIT`. The
//     instance's matrix holds nothing else.
// A vertex's record:
//   up to eight pairs of a carrier's number and its weight
//   with morph targets: its position and normal; then for each group, four position deltas and four normal deltas
// A carrier: the map from the mesh to the asset's space at rest, whose first column ends with its bone's number.
// A member's record: its placement; each bone's matrix; then morph weights, sixteen to a matrix.
import '@babylonjs/core/Shaders/ShadersInclude/bonesDeclaration.js';
import '@babylonjs/core/Shaders/ShadersInclude/bonesVertex.js';
import '@babylonjs/core/Shaders/ShadersInclude/prePassVertex.js';
import '@babylonjs/core/ShadersWGSL/ShadersInclude/bonesDeclaration.js';
import '@babylonjs/core/ShadersWGSL/ShadersInclude/bonesVertex.js';
import '@babylonjs/core/ShadersWGSL/ShadersInclude/prePassVertex.js';
import { ShaderStore } from '@babylonjs/core/Engines/shaderStore.js';

/** A power of two, so that it is exact, and small, so that taking it out of the position again loses nothing. */
export const ADDRESS_UNIT = 2 ** -24;
const MOST_INFLUENCES = 8;
export const MOST_GROUPS = 64;

// Babylon's node materials rename every "influence" in this code, so no other name may contain that word.
// Some passes have used the position or lack the normal by now, so the morph is folded into the matrix: a turn that takes
// the normal to the morphed one, scaled to its length since outlines show that, and a shift that takes the vertex to its
// morphed place.
const glsl = (record: 'x' | 'y', use: (matrix: string) => string) => `
#ifdef BONETEXTURE
#ifdef THIN_INSTANCES
if (matricesWeights.x < 0.0) {
float suppleMember = floor(world3.${record} * ${1 / ADDRESS_UNIT}.0 + 0.5);
mat4 supplePairs = readMatrixFromRawSampler(boneSampler, matricesWeights.y);
mat4 suppleSkin = mat4(0.0);
for (int n = 0; n < ${MOST_INFLUENCES}; n++) {
if (float(n) >= matricesIndices.w) { break; }
vec2 supplePair = n - 2 * (n / 2) == 0 ? supplePairs[n / 2].xy : supplePairs[n / 2].zw;
mat4 suppleRest = readMatrixFromRawSampler(boneSampler, supplePair.x);
mat4 suppleBone = readMatrixFromRawSampler(boneSampler, suppleMember + 1.0 + suppleRest[0].w);
suppleRest[0].w = 0.0;
suppleSkin += supplePair.y * suppleBone * suppleRest;
}
if (matricesIndices.y > 0.0) {
mat4 suppleBase = readMatrixFromRawSampler(boneSampler, matricesWeights.y + 1.0);
vec3 supplePlace = suppleBase[0].xyz;
vec3 suppleNormal = suppleBase[1].xyz;
for (int block = 0; block < ${MOST_GROUPS / 4}; block++) {
if (float(4 * block) >= matricesIndices.y) { break; }
mat4 suppleWeights = readMatrixFromRawSampler(boneSampler, suppleMember + matricesIndices.z + float(block));
for (int column = 0; column < 4; column++) {
float suppleGroup = float(4 * block + column);
if (suppleGroup >= matricesIndices.y) { break; }
mat4 suppleMoves = readMatrixFromRawSampler(boneSampler, matricesWeights.y + 2.0 + 2.0 * suppleGroup);
mat4 suppleBends = readMatrixFromRawSampler(boneSampler, matricesWeights.y + 3.0 + 2.0 * suppleGroup);
supplePlace += (suppleMoves * suppleWeights[column]).xyz;
suppleNormal += (suppleBends * suppleWeights[column]).xyz;
}
}
vec3 suppleFrom = suppleBase[1].xyz;
vec3 suppleHalf = normalize(suppleFrom + normalize(suppleNormal) * 0.9999);
mat3 suppleTurn = length(suppleNormal) * (mat3(1.0) - 2.0 * mat3(suppleHalf * suppleHalf.x, suppleHalf * suppleHalf.y, suppleHalf * suppleHalf.z)) * (mat3(1.0) - 2.0 * mat3(suppleFrom * suppleFrom.x, suppleFrom * suppleFrom.y, suppleFrom * suppleFrom.z));
suppleSkin = suppleSkin * mat4(vec4(suppleTurn[0], 0.0), vec4(suppleTurn[1], 0.0), vec4(suppleTurn[2], 0.0), vec4(supplePlace - suppleTurn * suppleBase[0].xyz, 1.0));
}
mat4 supplePlacement = readMatrixFromRawSampler(boneSampler, suppleMember);
supplePlacement[3].xy -= world3.xy;
${use('supplePlacement * suppleSkin')}
}
#endif
#endif
`;

const wgsl: typeof glsl = (record, use) => `
#ifdef BONETEXTURE
#ifdef THIN_INSTANCES
if (vertexInputs.matricesWeights.x < 0.0) {
let suppleVertex = vec4f(vertexInputs.matricesWeights.y, vertexInputs.matricesIndices.yzw);
let suppleMember = round(vertexInputs.world3.${record} * ${1 / ADDRESS_UNIT}.0);
var supplePairs = readMatrixFromRawSampler(boneSampler, suppleVertex.x);
var suppleSkin = mat4x4f();
for (var n = 0; f32(n) < suppleVertex.w; n++) {
let supplePair = select(supplePairs[n / 2].zw, supplePairs[n / 2].xy, n % 2 == 0);
var suppleRest = readMatrixFromRawSampler(boneSampler, supplePair.x);
let suppleBone = readMatrixFromRawSampler(boneSampler, suppleMember + 1.0 + suppleRest[0].w);
suppleRest[0].w = 0.0;
suppleSkin = suppleSkin + supplePair.y * suppleBone * suppleRest;
}
if (suppleVertex.y > 0.0) {
let suppleBase = readMatrixFromRawSampler(boneSampler, suppleVertex.x + 1.0);
var supplePlace = suppleBase[0].xyz;
var suppleNormal = suppleBase[1].xyz;
for (var n = 0; f32(n) < suppleVertex.y; n++) {
var suppleWeights = readMatrixFromRawSampler(boneSampler, suppleMember + suppleVertex.z + f32(n / 4));
supplePlace += (readMatrixFromRawSampler(boneSampler, suppleVertex.x + f32(2 + 2 * n)) * suppleWeights[n % 4]).xyz;
suppleNormal += (readMatrixFromRawSampler(boneSampler, suppleVertex.x + f32(3 + 2 * n)) * suppleWeights[n % 4]).xyz;
}
let suppleFrom = suppleBase[1].xyz;
let suppleHalf = normalize(suppleFrom + normalize(suppleNormal) * 0.9999);
let suppleOne = mat3x3f(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0);
let suppleTurn = length(suppleNormal) * (suppleOne - 2.0 * mat3x3f(suppleHalf * suppleHalf.x, suppleHalf * suppleHalf.y, suppleHalf * suppleHalf.z)) * (suppleOne - 2.0 * mat3x3f(suppleFrom * suppleFrom.x, suppleFrom * suppleFrom.y, suppleFrom * suppleFrom.z));
suppleSkin = suppleSkin * mat4x4f(vec4f(suppleTurn[0], 0.0), vec4f(suppleTurn[1], 0.0), vec4f(suppleTurn[2], 0.0), vec4f(supplePlace - suppleTurn * suppleBase[0].xyz, 1.0));
}
var supplePlacement = readMatrixFromRawSampler(boneSampler, suppleMember);
supplePlacement[3] -= vec4f(vertexInputs.world3.xy, 0.0, 0.0);
${use('supplePlacement * suppleSkin')}
}
#endif
#endif
`;

// For a Babylon.js that reads only the first row of a bone texture. WebGL 1 cannot ask for a texture's size.
const GLSL_READER = `
#if defined(WEBGL2) || defined(WEBGPU)
mat4 suppleReadMatrix(float index) {
int width = textureSize(boneSampler, 0).x;
ivec2 at = ivec2(4 * int(index) % width, 4 * int(index) / width);
return mat4(${[0, 1, 2, 3].map((n) => `texelFetch(boneSampler, at + ivec2(${n}, 0), 0)`)});
}
#else
mat4 suppleReadMatrix(float index) { return mat4(1.0); }
#endif`;
const WGSL_READER = `
fn suppleReadMatrix(index: f32) -> mat4x4f {
let width = i32(textureDimensions(boneSampler).x);
let at = vec2i(4 * i32(index) % width, 4 * i32(index) / width);
return mat4x4f(${[0, 1, 2, 3].map((n) => `textureLoad(boneSampler, at + vec2i(${n}, 0), 0)`)});
}`;

const LANGUAGES = [
  { store: ShaderStore.IncludesShadersStore, skin: glsl, reader: GLSL_READER, outputs: '', scene: '', vector: 'vec4' },
  {
    store: ShaderStore.IncludesShadersStoreWGSL,
    skin: wgsl,
    reader: WGSL_READER,
    outputs: 'vertexOutputs.',
    scene: 'scene.',
    vector: 'vec4f',
  },
];
const LAST_LINE = 'finalWorld=finalWorld*influence;';

/** Whether Babylon's own code reads a bone texture of many rows, as it does not in 8 and early 9. */
export const readsBoneRows = () => ShaderStore.IncludesShadersStore.bonesDeclaration.includes('boneTextureInfo');

/** Adds the code, once. Throws if this version of Babylon.js has no place for it. */
export function installCrowdShaders(): void {
  for (const { store, skin: write, reader, outputs, scene, vector } of LANGUAGES) {
    if (!store.bonesVertex.includes(LAST_LINE))
      throw new Error('Crowds do not know the bone shader of this Babylon.js. Update Supple.');
    if (store.bonesVertex.includes('suppleMember')) continue;
    const skin: typeof write = (...parts) =>
      readsBoneRows()
        ? write(...parts)
        : write(...parts).replaceAll('readMatrixFromRawSampler(boneSampler, ', 'suppleReadMatrix(');
    if (!readsBoneRows())
      store.bonesDeclaration += `
#if NUM_BONE_INFLUENCERS>0
#ifndef BAKED_VERTEX_ANIMATION_TEXTURE
#ifdef BONETEXTURE
#ifdef THIN_INSTANCES${reader}
#endif
#endif
#endif
#endif
`;
    // The geometry buffer works out its motion vectors later, from this matrix; see `MatrixTexture` for its bones.
    store.bonesVertex = store.bonesVertex.replace(
      LAST_LINE,
      `${skin('x', (matrix) => `influence = ${matrix};`)}
#if defined(VELOCITY) || defined(VELOCITY_LINEAR)
${skin('y', (matrix) => `finalPreviousWorld = finalPreviousWorld * ${matrix};`)}
#endif
${LAST_LINE}`,
    );
    // Materials have worked theirs out without the bones.
    const setPositions = (matrix: string) =>
      `${outputs}vCurrentPosition = ${scene}viewProjection * worldPos;
${outputs}vPreviousPosition = ${scene}previousViewProjection * finalPreviousWorld * ${matrix} * ${vector}(positionUpdated, 1.0);`;
    store.prePassVertex += `
#if defined(PREPASS_VELOCITY) || defined(PREPASS_VELOCITY_LINEAR)
${skin('y', setPositions)}
#endif
`;
  }
}
