// A character in one file, and a library of clips in a file each, as Mixamo delivers them.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Animation, type Document, Logger, NodeIO } from '@gltf-transform/core';
import { ALL_EXTENSIONS } from '@gltf-transform/extensions';
import { cloneDocument, prune } from '@gltf-transform/functions';
import { corpus, inFolder, measureBake, printTable } from './support.js';

const CLIPS = 50;
/** Clips that are added to the library, one by one. */
const ADDED = 5;
/** A model with too few clips has them again, each time slower by this share. */
const SLOWER = 0.07;

const io = new NodeIO().registerExtensions(ALL_EXTENSIONS);

/** A copy with one of its animations, or with none. */
function copyWith(whole: Document, index?: number): { copy: Document; kept?: Animation } {
  const copy = cloneDocument(whole).setLogger(new Logger(Logger.Verbosity.WARN));
  const animations = copy.getRoot().listAnimations();
  for (const animation of animations.filter((_, i) => i !== index)) {
    for (const part of [...animation.listChannels(), ...animation.listSamplers(), animation]) part.dispose();
  }
  return { copy, kept: animations[index ?? -1] };
}

const pack = async (document: Document) => io.writeBinary(await document.transform(prune({ keepLeaves: true })));

/** The nth clip: bones alone, with a prefix and an unnamed take. Files are numbered, so that a new one comes last. */
async function writeClip(whole: Document, n: number, folder: string): Promise<void> {
  const count = whole.getRoot().listAnimations().length;
  const { copy, kept } = copyWith(whole, n % count);
  const root = copy.getRoot();
  for (const part of [...root.listMeshes(), ...root.listSkins()]) part.dispose();
  for (const node of root.listNodes()) node.setName(`mixamorig:${node.getName()}`);
  for (const input of new Set(kept?.listSamplers().map((sampler) => sampler.getInput())))
    input?.setArray(
      Float32Array.from<number>(input.getArray() ?? [], (time) => time * (1 + SLOWER * Math.floor(n / count))),
    );
  const name = `${String(n).padStart(2, '0')} ${kept?.getName()}.glb`;
  kept?.setName('mixamo.com');
  writeFileSync(join(folder, 'clips', name), await pack(copy));
}

/** Returns the path of its recipe. */
async function writeLibrary(whole: Document, folder: string): Promise<string> {
  mkdirSync(join(folder, 'clips'));
  writeFileSync(join(folder, 'model.glb'), await pack(copyWith(whole).copy));
  for (let n = 0; n < CLIPS; n++) await writeClip(whole, n, folder);
  writeFileSync(join(folder, 'model.json'), JSON.stringify({ model: 'model.glb', animations: 'clips/*.glb' }));
  return join(folder, 'model.json');
}

function measureLibrary(name: string) {
  return inFolder(async (folder) => {
    const whole = await io.read(corpus(name));
    const recipe = await writeLibrary(whole, folder);
    const row = (run: string, { seconds, cpuSeconds, megabytes }: ReturnType<typeof measureBake>) => ({
      Model: name,
      Bake: run,
      Seconds: seconds,
      'CPU seconds': cpuSeconds,
      'Memory, MB': megabytes,
    });
    const bake = () => measureBake(recipe, join(folder, 'cache'));
    const first = bake();
    const seconds = first.clips.reduce((sum, { duration }) => sum + duration, 0);
    const added = [];
    for (let n = CLIPS; n < CLIPS + ADDED; n++) {
      await writeClip(whole, n, folder);
      added.push(bake());
    }
    added.sort((a, b) => a.cpuSeconds - b.cpuSeconds);
    return [
      row(`${first.clips.length} clips, ${Math.round(seconds)} s in all`, first),
      row(`One more: the median of ${ADDED}`, added[ADDED >> 1]),
      row('One more: the slowest', added[ADDED - 1]),
      row('Unchanged', bake()),
    ];
  });
}

export async function clips(): Promise<void> {
  printTable('Clips from other files', [
    ...(await measureLibrary('mannequin.glb')),
    ...(await measureLibrary('Knight.glb')),
  ]);
}
