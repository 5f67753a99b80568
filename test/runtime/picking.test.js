// Picks against Babylon's own slow way: posing every vertex, and trying every triangle.
import { Ray } from '@babylonjs/core/Culling/ray.js';
import { Matrix, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import { expect, test, vi } from 'vitest';
import { bakedColumn, bakedCorpus, bakedFigure, bakedRiggedColumn } from '../fixtures/baked.js';
import { describeCorpus } from '../fixtures/files.js';
import { nullScene, v3 } from '../fixtures/null-scene.js';

function picksWhatIsDrawn(name, baked, pose = (character) => character.play(character.clips.at(-1), { loop: true })) {
  test(`a ray hits ${name} where it is drawn, posed and under a hit`, async () => {
    const { scene, world, frames } = nullScene();
    const character = await world.load((await baked()).bytes);
    const { size, dynamics } = character.asset;
    character.root.position.set(size, 0, 0);
    character.root.rotate(v3(0, 1), 0.7);
    pose(character, scene);
    frames(12);
    const toWorld = character.root.getWorldMatrix();
    const centre = Vector3.TransformCoordinates(v3(...dynamics.centre), toWorld);
    character.hit(centre.add(v3(0, 0.3 * size)), v3(1, 0, 0.3), { strength: 2 });
    frames(7);
    expect(character.deviation).toBeGreaterThan(0.03);
    const rays = Array.from({ length: 150 }, (_, i) => {
      const way = v3(Math.sin(i), 0.5 * Math.sin(3 * i), Math.cos(i)).normalize();
      const through = v3(Math.sin(7 * i), 2 * Math.sin(5 * i), Math.sin(11 * i)).scale(0.15 * size);
      return new Ray(centre.add(through).subtract(way.scale(2 * size)), way);
    });
    const tries = vi.spyOn(Ray.prototype, 'intersectsTriangle');
    const picks = rays.map((ray) => scene.pickWithRay(ray));
    const triedByEach = tries.mock.calls.length / rays.length;
    tries.mockRestore();
    const meshes = scene.meshes.filter((mesh) => mesh.getTotalVertices() > 0);
    // Without bones, a coarse mesh's morph targets widen its clusters over most of it.
    if (meshes[0].skeleton)
      expect(triedByEach).toBeLessThan(
        0.75 * meshes.reduce((sum, mesh) => sum + (mesh.getTotalIndices() || mesh.getTotalVertices()) / 3, 0),
      );
    for (const mesh of meshes) {
      mesh.skeleton?.prepare(true);
      mesh.refreshBoundingInfo({ applySkeleton: true, applyMorph: true });
    }
    // A geometry keeps the vertices of whichever mesh was posed last, and none is shared here.
    const slowly = (ray) =>
      meshes
        .map((mesh) => Mesh.prototype.intersects.call(mesh, Ray.Transform(ray, Matrix.Invert(mesh.getWorldMatrix()))))
        .filter(({ hit }) => hit)
        .sort((a, b) => a.distance - b.distance)[0];
    for (const [i, pick] of picks.entries()) {
      const expected = slowly(rays[i]);
      expect(pick.hit).toBe(expected !== undefined);
      if (!expected) continue;
      expect(Vector3.Distance(pick.pickedPoint, expected.pickedPoint)).toBeLessThan(1e-4 * size);
      // On an edge, either triangle will do.
      if (Math.min(pick.bu, pick.bv, 1 - pick.bu - pick.bv) < 0.01) continue;
      expect([pick.pickedMesh.name, pick.faceId]).toEqual([expected.pickedMesh.name, expected.faceId]);
      expect([pick.distance / size, pick.bu]).toEqual([
        expect.closeTo(expected.distance / size, 3),
        expect.closeTo(expected.bu, 2),
      ]);
    }
    expect(picks.filter(({ hit }) => hit).length).toBeGreaterThan(30);
    expect(scene.pickWithRay(rays[picks.findIndex(({ hit }) => hit)], undefined, false, () => false).hit).toBe(false);
  });
}

picksWhatIsDrawn('a rigged figure', bakedFigure);
picksWhatIsDrawn('a column whose skin spans two bones that are pulled apart', bakedRiggedColumn, (character, scene) => {
  character.stop();
  scene.getTransformNodeByName('upper').position.x += 2;
});
picksWhatIsDrawn('a keyed column', bakedColumn);
describeCorpus('of real characters', () => {
  for (const name of ['Fox.glb', 'robot.glb']) picksWhatIsDrawn(name, () => bakedCorpus(name));
});
