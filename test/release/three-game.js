// Run against the installed package: prints the x of the column's top in a clip, after a hit, and once it has settled.
import { readFileSync } from 'node:fs';
import { SuppleWorld } from 'supple/three';
import { Raycaster, Vector3 } from 'three';

const world = new SuppleWorld();
const column = await world.load(readFileSync('baked/column.supple.glb'));
const [mesh] = column.meshes;
const vertices = () =>
  Array.from({ length: mesh.geometry.attributes.position.count }, (_, i) =>
    mesh.localToWorld(mesh.getVertexPosition(i, new Vector3())),
  );
column.root.updateMatrixWorld();
const top = vertices().flatMap(({ y }, i) => (y > 0.99 ? [i] : []));

function topAfter(frames) {
  for (let frame = 0; frame < frames; frame++) world.update(1 / 60);
  column.root.updateMatrixWorld();
  const all = vertices();
  return top.reduce((sum, i) => sum + all[i].x / top.length, 0);
}

column.play('wave', { time: 0.25, speed: 0 });
const waved = topAfter(240);
const raycaster = new Raycaster(new Vector3(-2, 0.8, 0), new Vector3(1, 0, 0));
column.hit(raycaster.intersectObject(column.root)[0].point, raycaster.ray.direction);
console.log(JSON.stringify([waved, topAfter(6), topAfter(300)]));
