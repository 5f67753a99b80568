// A crowd's vertex code. Both textures are `TEXTURE_WIDTH` texels wide, and a record never runs past a row's end. The
// attributes say where a record starts: x and y in texels, then y as a share of the height.
//
// A vertex's record in `suppleShapes`; the attribute's w is the number of groups:
//   for each group of four morph targets: 4 position deltas, then 4 normal deltas
//   for each influence: 3 rows of weight × the map from the mesh to the asset's space at rest, then
//     (where its bone starts in a member's record, weight, 1 if it is the last)
// A member's record in `suppleMembers`:
//   for each group: 4 morph weights
//   for each bone: 3 rows of its matrix

export const TEXTURE_WIDTH = 2048;

export const GLSL = {
  CUSTOM_VERTEX_DEFINITIONS: `
attribute vec4 suppleVertex;
attribute vec3 suppleMember;
uniform highp sampler2D suppleShapes;
uniform highp sampler2D suppleMembers;
vec4 suppleShape(float at) { return texture2D(suppleShapes, vec2((suppleVertex.x + at + 0.5) / ${TEXTURE_WIDTH}.0, suppleVertex.z)); }
vec4 suppleState(float at) { return texture2D(suppleMembers, vec2((suppleMember.x + at + 0.5) / ${TEXTURE_WIDTH}.0, suppleMember.z)); }
mat4 suppleRows(vec4 a, vec4 b, vec4 c, float w) { return mat4(a, b, c, vec4(0.0, 0.0, 0.0, w)); }
vec3 suppleSum(float at, vec4 w) {
  return (mat4(suppleShape(at), suppleShape(at + 1.0), suppleShape(at + 2.0), suppleShape(at + 3.0)) * w).xyz;
}
`,
  CUSTOM_VERTEX_UPDATE_POSITION: `
vec3 suppleBend = vec3(0.0);
for (float g = 0.0; g < 16.0; g++) {
  if (g >= suppleVertex.w) break;
  vec4 w = suppleState(g);
  positionUpdated += suppleSum(8.0 * g, w);
  suppleBend += suppleSum(8.0 * g + 4.0, w);
}
mat4 suppleSkin = mat4(0.0);
for (float i = 0.0; i < 8.0; i++) {
  float at = 8.0 * suppleVertex.w + 4.0 * i;
  vec4 hold = suppleShape(at + 3.0);
  suppleSkin += suppleRows(suppleShape(at), suppleShape(at + 1.0), suppleShape(at + 2.0), hold.y)
    * suppleRows(suppleState(hold.x), suppleState(hold.x + 1.0), suppleState(hold.x + 2.0), 1.0);
  if (hold.z > 0.5) break;
}
positionUpdated = (vec4(positionUpdated, 1.0) * suppleSkin).xyz;
#ifdef NORMAL
mat3 suppleTurn = mat3(cross(suppleSkin[1].xyz, suppleSkin[2].xyz), cross(suppleSkin[2].xyz, suppleSkin[0].xyz), cross(suppleSkin[0].xyz, suppleSkin[1].xyz));
normalUpdated = normalize((normalUpdated + suppleBend) * suppleTurn / dot(suppleSkin[0].xyz, suppleTurn[0]));
#endif
#ifdef TANGENT
tangentUpdated = vec4(normalize((vec4(tangentUpdated.xyz, 0.0) * suppleSkin).xyz), tangentUpdated.w);
#endif
`,
};

export const WGSL = {
  CUSTOM_VERTEX_DEFINITIONS: `
attribute suppleVertex: vec4f;
attribute suppleMember: vec3f;
var suppleShapes: texture_2d<f32>;
var suppleMembers: texture_2d<f32>;
fn suppleShape(at: f32) -> vec4f { return textureLoad(suppleShapes, vec2i(vertexInputs.suppleVertex.xy + vec2f(at, 0.0)), 0); }
fn suppleState(at: f32) -> vec4f { return textureLoad(suppleMembers, vec2i(vertexInputs.suppleMember.xy + vec2f(at, 0.0)), 0); }
fn suppleRows(a: vec4f, b: vec4f, c: vec4f, w: f32) -> mat4x4f { return mat4x4f(a, b, c, vec4f(0.0, 0.0, 0.0, w)); }
fn suppleSum(at: f32, w: vec4f) -> vec3f {
  return (mat4x4f(suppleShape(at), suppleShape(at + 1.0), suppleShape(at + 2.0), suppleShape(at + 3.0)) * w).xyz;
}
`,
  CUSTOM_VERTEX_UPDATE_POSITION: `
var suppleBend = vec3f(0.0);
for (var g = 0.0; g < vertexInputs.suppleVertex.w; g += 1.0) {
  let w = suppleState(g);
  positionUpdated += suppleSum(8.0 * g, w);
  suppleBend += suppleSum(8.0 * g + 4.0, w);
}
var suppleSkin = mat4x4f();
for (var i = 0.0; i < 8.0; i += 1.0) {
  let at = 8.0 * vertexInputs.suppleVertex.w + 4.0 * i;
  let hold = suppleShape(at + 3.0);
  suppleSkin += suppleRows(suppleShape(at), suppleShape(at + 1.0), suppleShape(at + 2.0), hold.y)
    * suppleRows(suppleState(hold.x), suppleState(hold.x + 1.0), suppleState(hold.x + 2.0), 1.0);
  if (hold.z > 0.5) { break; }
}
positionUpdated = (vec4f(positionUpdated, 1.0) * suppleSkin).xyz;
#ifdef NORMAL
let suppleTurn = mat3x3f(cross(suppleSkin[1].xyz, suppleSkin[2].xyz), cross(suppleSkin[2].xyz, suppleSkin[0].xyz), cross(suppleSkin[0].xyz, suppleSkin[1].xyz));
normalUpdated = normalize((normalUpdated + suppleBend) * suppleTurn / dot(suppleSkin[0].xyz, suppleTurn[0]));
#endif
#ifdef TANGENT
tangentUpdated = vec4f(normalize((vec4f(tangentUpdated.xyz, 0.0) * suppleSkin).xyz), tangentUpdated.w);
#endif
`,
};
