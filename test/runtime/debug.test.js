import { readFileSync } from 'node:fs';
import { showDebug } from 'supple/debug';
import { SuppleWorld } from 'supple/three';
import { showDebug as showInThree } from 'supple/three/debug';
import { Scene } from 'three';
import { describe, expect, test } from 'vitest';
import { nullScene, v3 } from '../fixtures/null-scene.js';

const FIGURE = readFileSync('test/fixtures/format-2/figure.supple.glb');
/** As the docs name them: red, green and blue, each as none (0), some (1) or full (2). */
const COLOURS = { white: '222', red: '200', cyan: '022', green: '020', yellow: '220', orange: '210', blue: '112' };

/** Each gives a world, its frames, and `read`, which gives the view's positions, colours and count while it lives. */
const ENGINES = {
  'Babylon.js'() {
    const { scene, world, frames } = nullScene();
    scene.useRightHandedSystem = true;
    const read = () => {
      const mesh = scene.getMeshByName('supple debug');
      return mesh && [mesh.getVerticesData('position'), mesh.getVerticesData('color'), mesh.subMeshes[0].verticesCount];
    };
    return { world, frames, read, show: () => showDebug(world) };
  },
  'three.js'() {
    const [scene, world] = [new Scene(), new SuppleWorld()];
    const read = () => {
      const { attributes, drawRange } = scene.children[0]?.geometry ?? {};
      return attributes && [attributes.position.array, attributes.color.array, drawRange.count];
    };
    const frames = (count) => Array.from({ length: count }, () => world.update(1 / 60));
    return { world, frames, read, show: () => showInThree(world, scene) };
  },
};

describe.each(Object.keys(ENGINES))('in %s, the debug view', (engine) => {
  async function stage() {
    const parts = ENGINES[engine]();
    const figure = await parts.world.load(FIGURE);
    figure.root.position.x = 3;
    figure.teleport();
    /** The ends of the lines of one colour. */
    const endsIn = (name) => {
      const [positions, colours, count] = parts.read();
      const colourOf = (i) =>
        [0, 1, 2].map((k) => Math.ceil(colours[4 * i + k]) + Math.floor(colours[4 * i + k])).join('');
      return Array.from({ length: count }, (_, i) =>
        colourOf(i) === COLOURS[name] ? [v3().fromArray(positions, 3 * i)] : [],
      ).flat();
    };
    return { ...parts, figure, endsIn };
  }

  test('puts probes on the body, tells a planted foot from a lifted one, and shows who is awake', async () => {
    const { figure, frames, show, endsIn, read, world } = await stage();
    const view = show();
    frames(2);
    const heights = endsIn('white').map(({ y }) => y);
    expect(Math.abs(Math.min(...heights))).toBeLessThan(0.05);
    expect(Math.abs(Math.max(...heights) - 1.8)).toBeLessThan(0.05);
    expect(endsIn('white').every(({ x }) => Math.abs(x - 3) < 0.36)).toBe(true);
    expect(['blue', 'orange', 'yellow'].map((name) => endsIn(name).length)).toEqual([24, 0, 0]);
    figure.play('kick');
    frames(2);
    figure.hit(v3(3, 1.4, 0.1), v3(0, 0, -1));
    frames(2);
    const meanOf = (ends) => ends.reduce((sum, end) => sum.add(end.scale(1 / ends.length)), v3());
    const [planted, lifted] = ['green', 'yellow'].map((name) => meanOf(endsIn(name)));
    expect(planted.subtract(v3(2.9, 0, 0.08)).length()).toBeLessThan(0.06);
    expect([lifted.x > 3, lifted.y > 0.2]).toEqual([true, true]);
    expect(['blue', 'orange'].map((name) => endsIn(name).length)).toEqual([0, 24]);
    view.options.probes = false;
    frames(1);
    expect(endsIn('white')).toEqual([]);
    world.dispose();
    expect(read()).toBeFalsy();
  });

  test('draws a collider and its contacts, grows with the scene, and changes no motion', async () => {
    const [watched, plain] = [await stage(), await stage()];
    watched.show();
    for (const { world, frames } of [watched, plain]) {
      frames(1);
      for (let copies = 0; copies < 3; copies++) await world.load(FIGURE);
      world.addCollider({ type: 'sphere', radius: 0.3 }).moveTo([3, 1.3, 0.35]);
      frames(1);
    }
    const { endsIn, figure } = watched;
    const gapsOf = (name) => endsIn(name).map((end) => end.subtract(v3(3, 1.3, 0.35)).length() - 0.3);
    expect(watched.read()[2]).toBeGreaterThan(4096);
    expect(gapsOf('cyan').map((gap) => Math.abs(gap) < 1e-5)).toEqual(Array(144).fill(true));
    expect(Math.min(...gapsOf('red').map(Math.abs))).toBeLessThan(0.03);
    expect(figure.deviation).toBeGreaterThan(0.005);
    expect(figure.deviation).toBe(plain.figure.deviation);
  });
});
