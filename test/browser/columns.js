// Variants of the rigged column that ask more of a renderer.
import { mat4, vec3 } from 'gl-matrix';
import { accessor, animate, columnMesh, riggedColumn } from '../fixtures/models.js';

const { points } = columnMesh();
const primitiveOf = (document) => document.getRoot().listMeshes()[0].listPrimitives()[0];

/** With normals, and a morph target of its own that doubles its width, in the clip `swell` and as it waves. */
export function swellingColumn() {
  const document = riggedColumn();
  const root = document.getRoot();
  const vectors = (of) => accessor(document, 'VEC3', points.map(of));
  const normalOf = ([x, , z], y = 0) => vec3.normalize([], [x, y, z]);
  const target = document
    .createPrimitiveTarget()
    .setAttribute(
      'POSITION',
      vectors(([x]) => [x, 0, 0]),
    )
    .setAttribute(
      'NORMAL',
      vectors((point) => vec3.subtract([], normalOf(point, 0.08), normalOf(point))),
    );
  primitiveOf(document)
    .setAttribute(
      'NORMAL',
      vectors((point) => normalOf(point)),
    )
    .addTarget(target);
  root.listMeshes()[0].setWeights([0]);
  const column = root.listNodes().find((node) => node.getMesh());
  for (const clip of [root.listAnimations()[0], document.createAnimation('swell')])
    animate(document, clip, column, 'weights', [0, 0.5, 1], [0, 1, 0]);
  return document;
}

/** With so many vertices, four to a level, and as many bones. The last two carry most of the flesh. */
export function columnOfBones(count) {
  const document = riggedColumn();
  document.getRoot().listAnimations()[1].dispose();
  const [skin] = document.getRoot().listSkins();
  const parents = skin.listJoints();
  const vertices = Array.from({ length: count }, (_, vertex) => vertex);
  const heightOf = (vertex) => Math.floor(vertex / 4) / (count / 4 - 1);
  const sideOf = (joint) => (joint < 2 || joint >= count - 2 ? joint % 2 : Math.round(heightOf(joint)));
  for (const vertex of vertices.slice(2)) {
    const joint = document.createNode(`joint ${vertex}`);
    parents[sideOf(vertex)].addChild(joint);
    skin.addJoint(joint);
  }
  const each = (type, of, Kind) => accessor(document, type, vertices.map(of), Kind);
  skin.setInverseBindMatrices(each('MAT4', (joint) => mat4.fromTranslation([], [0, -0.5 * sideOf(joint), 0])));
  const walls = vertices.slice(4).map((above) => {
    const next = above - (above % 4) + ((above + 1) % 4);
    return [above - 4, next - 4, next, above];
  });
  const triangles = [[3, 2, 1, 0], vertices.slice(-4), ...walls].map(([a, b, c, d]) => [a, b, c, a, c, d]);
  // The baker would leave out a bone that carries nothing.
  const jointsOf = (vertex) => [count - 2, count - 1, vertex % (count - 2), 0];
  const weightsOf = (vertex) => (heightOf(vertex) < 0.5 ? [0.9, 0, 0.1, 0] : [0, 0.9, 0.1, 0]);
  primitiveOf(document)
    .setIndices(accessor(document, 'SCALAR', triangles, Uint16Array))
    .setAttribute(
      'POSITION',
      each('VEC3', (vertex) => points[vertex % 4].with(1, heightOf(vertex))),
    )
    .setAttribute('JOINTS_0', each('VEC4', jointsOf, Uint16Array))
    .setAttribute('WEIGHTS_0', each('VEC4', weightsOf));
  return document;
}
