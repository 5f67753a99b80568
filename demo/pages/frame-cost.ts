// What a game pays for Supple over plain Babylon.js, through the public API. The demo and the benchmark both run it.
import { FreeCamera } from '@babylonjs/core/Cameras/freeCamera.js';
import { Ray } from '@babylonjs/core/Culling/ray.js';
import type { Engine } from '@babylonjs/core/Engines/engine.js';
import { HemisphericLight } from '@babylonjs/core/Lights/hemisphericLight.js';
import { LoadAssetContainerAsync } from '@babylonjs/core/Loading/sceneLoader.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { Scene } from '@babylonjs/core/scene.js';
import { type Actor, SuppleWorld } from 'supple';
import { readAsset } from 'supple/core';
import { loadCrowd } from 'supple/crowd';

/** A rigged model: the URLs of its file before and after baking, and a clip that loops. */
export interface Subject {
  name: string;
  plain: string;
  baked: string;
  clip: string;
}

export interface CostRow {
  work: string;
  /** Median milliseconds. */
  plain: number;
  supple: number;
}

/** Something to time, again and again. */
type Work = () => unknown;

/** How many separate characters and crowd members there are, and how many turns are timed. */
export interface Effort {
  characters: number;
  members: number;
  turns: number;
}

export const MEASURES = ['frames', 'crowds', 'picks', 'spawns'] as const;

const USUAL: Effort = { characters: 50, members: 1000, turns: 16 };
/** In sizes: from one character to the next, and how high it is pushed. */
const [APART, PUSH_HEIGHT] = [1.2, 0.45];
/** In masses × sizes, a second and a second squared. */
const [BLOW, FORCE] = [0.7, 2];
const BLOW_EVERY = 30;
const RAYS = 40;

/** The median milliseconds of each work. They take turns, since a machine's pace drifts; the first turns warm up. */
async function timeInTurns(works: Work[], calls: number, turns: number): Promise<number[]> {
  const times = works.map((): number[] => []);
  for (let turn = 0; turn < 2 * turns; turn++) {
    for (const [i, work] of works.entries()) {
      for (let call = 0; call < calls; call++) {
        const start = performance.now();
        await work();
        if (turn >= turns) times[i].push(performance.now() - start);
      }
      await new Promise((resolve) => setTimeout(resolve));
    }
  }
  return times.map((list) => list.sort((a, b) => a - b)[list.length >> 1]);
}

/** Builds scenes of one subject, and times them. */
export class CostMeter {
  private readonly scenes: Scene[] = [];

  private constructor(
    private readonly engine: Engine,
    private readonly subject: Subject,
    private readonly size: number,
    private readonly effort: Effort,
    private readonly finish: () => void,
  ) {}

  /** `finish` is called after each frame. */
  static async create(engine: Engine, subject: Subject, effort = USUAL, finish = () => {}): Promise<CostMeter> {
    const { size } = readAsset(await (await fetch(subject.baked)).arrayBuffer());
    return new CostMeter(engine, subject, size, effort, finish);
  }

  async frames(): Promise<CostRow[]> {
    const { characters } = this.effort;
    const [alone, calm, pushed] = [
      await this.plain(characters),
      await this.separate(characters),
      await this.separate(characters),
    ];
    const works = [this.frameOf(alone.scene), this.frameOf(calm.scene), this.frameOf(pushed.scene, pushed.actors)];
    const [plain, ...supple] = await this.time(works, 10);
    return ['undisturbed', 'a force on each in every frame'].map((state, i) => ({
      work: `${characters} × ${this.subject.name}, ${state}`,
      plain,
      supple: supple[i],
    }));
  }

  /** Plain Babylon.js has no crowd, so its time is that of fewer separate characters, scaled up. */
  async crowds(): Promise<CostRow[]> {
    const { characters, members } = this.effort;
    const works = [this.frameOf((await this.plain(characters)).scene)];
    for (const every of [Infinity, BLOW_EVERY, 1]) {
      const scene = this.createScene();
      const crowd = await loadCrowd(new SuppleWorld(scene), this.subject.baked);
      for (let i = 0; i < members; i++) crowd.add(this.placeOf(i)).play(this.subject.clip, { time: 0.37 * i });
      works.push(this.frameOf(scene, every < Infinity ? crowd.members : [], every));
    }
    const [plain, ...supple] = await this.time(works, 6);
    return ['undisturbed', 'an impulse on each twice a second', 'a force on each in every frame'].map((state, i) => ({
      work: `A crowd of ${members} × ${this.subject.name}, ${state}`,
      plain: (plain * members) / characters,
      supple: supple[i],
    }));
  }

  /** Rays through the trunk. Plain Babylon.js picks the rest shape; Supple, what is drawn. */
  async picks(): Promise<CostRow[]> {
    const works = [await this.plain(1), await this.separate(1)].flatMap(({ scene }) => {
      const rays = Array.from({ length: RAYS }, (_, i) => {
        const origin = new Vector3(0.03 * Math.sin(i), 0.2 + (0.3 * i) / RAYS, -2).scale(this.size);
        return new Ray(origin, Vector3.Forward());
      });
      const frame = this.frameOf(scene);
      // A browser's clock is too coarse for one ray, so a frame is timed with many and with none.
      return [[], rays].map((cast) => () => {
        frame();
        for (const ray of cast) scene.pickWithRay(ray);
      });
    });
    const times = await this.time(works, 3);
    const [plain, supple] = [0, 2].map((i) => (times[i + 1] - times[i]) / RAYS);
    return [{ work: `A pick ray at ${this.subject.name}`, plain, supple }];
  }

  async spawns(): Promise<CostRow[]> {
    const [{ spawn: first }, { spawn: second }] = [await this.plain(1), await this.separate(1)];
    const [plain, supple] = await this.time([first, second], 1);
    return [{ work: `A further ${this.subject.name} spawned`, plain, supple }];
  }

  private async time(works: Work[], calls: number): Promise<number[]> {
    for (const scene of this.scenes) {
      scene.render();
      await scene.whenReadyAsync();
    }
    const times = await timeInTurns(works, calls, this.effort.turns);
    for (const scene of this.scenes.splice(0)) scene.dispose();
    return times;
  }

  private placeOf(i: number): Vector3 {
    return new Vector3(i % 32, 0, Math.floor(i / 32)).scale(APART * this.size);
  }

  private createScene(): Scene {
    const scene = new Scene(this.engine);
    const middle = new Vector3(16, 0, 16).scale(APART * this.size);
    const camera = new FreeCamera('camera', new Vector3(0, 70, -1).scale(this.size).add(middle), scene);
    Object.assign(camera, { minZ: this.size, maxZ: 200 * this.size }).setTarget(middle);
    new HemisphericLight('sky', Vector3.Up(), scene);
    scene.clearColor.set(0, 0, 0, 0);
    scene.useConstantAnimationDeltaTime = true;
    this.scenes.push(scene);
    return scene;
  }

  private async plain(count: number) {
    const scene = this.createScene();
    const options = { pluginOptions: { gltf: { animationStartMode: 0 } } };
    const container = await LoadAssetContainerAsync(this.subject.plain, scene, options);
    let spawned = 0;
    const spawn = () => {
      const { rootNodes, animationGroups } = container.instantiateModelsToScene((name) => name);
      (rootNodes[0] as TransformNode).position = this.placeOf(spawned);
      const group = animationGroups.find(({ name }) => name === this.subject.clip);
      group?.start(true).goToFrame((22 * spawned++) % group.to);
    };
    while (spawned < count) spawn();
    return { scene, spawn };
  }

  private async separate(count: number) {
    const scene = this.createScene();
    const world = new SuppleWorld(scene);
    const actors: Actor[] = [];
    const spawn = async () => {
      const character = await world.load(this.subject.baked);
      character.root.position = this.placeOf(actors.length);
      character.play(this.subject.clip, { loop: true, time: 0.37 * actors.length });
      actors.push(character);
    };
    while (actors.length < count) await spawn();
    return { scene, spawn, actors };
  }

  /** A frame in which each of `pushed` gets a force if `every` is 1, and else a blow once in so many frames. */
  private frameOf(scene: Scene, pushed: readonly Actor[] = [], every = 1): () => void {
    const points = pushed.map((_, i) => this.placeOf(i).addInPlaceFromFloats(0, PUSH_HEIGHT * this.size, 0));
    const push = new Vector3();
    let frame = 0;
    return () => {
      for (let i = frame % every; i < pushed.length; i += every) {
        const angle = i + frame / 10;
        push.set(Math.cos(angle), 0, Math.sin(angle)).scaleInPlace(pushed[i].mass * this.size);
        if (every === 1) pushed[i].applyForce(push.scaleInPlace(FORCE), points[i]);
        else pushed[i].applyImpulse(push.scaleInPlace(BLOW), points[i]);
      }
      frame++;
      this.engine.beginFrame();
      scene.render();
      this.engine.endFrame();
      this.finish();
    };
  }
}
