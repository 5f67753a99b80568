// The page behind the demo and `supple preview`. It shows the models that `models.json` lists.
import '../../runtime/babylon/meshopt.js';
import './ktx2.js';
import { openingClip } from '../../baker/model/animation/opening-clip.js';
import { SuppleWorld } from '../../runtime/babylon/index.js';
import { byId } from './dom.js';
import { Exhibit, type ModelEntry, type MotionKind } from './exhibit.js';
import { showGallery } from './gallery.js';
import { enablePoking } from './poke.js';
import { ViewerStage } from './stage.js';

const HINTS: Record<MotionKind, string> = {
  live: 'Click the character to hit it. Drag to pull it.',
  baked: 'The baked animation, as any glTF viewer plays it. Choose Live to poke it.',
  plain: 'The motion to compare with. Choose Live to poke it.',
};

const status = byId('status');
const clipList = byId<HTMLSelectElement>('clip');
const compare = byId<HTMLInputElement>('compare');
const motionKind = () => new FormData(byId<HTMLFormElement>('controls')).get('motion') as MotionKind;

let queue = Promise.resolve();

/** Changes run one after another, and a failure is shown on the page. */
function perform(change: () => Promise<void>): void {
  queue = queue.then(async () => {
    document.body.ariaBusy = 'true';
    status.className = '';
    try {
      await change();
    } catch (error) {
      status.textContent = error instanceof Error ? error.message : String(error);
      status.className = 'failed';
    }
    document.body.ariaBusy = 'false';
  });
}

perform(async () => {
  const stage = new ViewerStage(byId('view'));
  const { scene } = stage;
  const world = new SuppleWorld(scene);
  const models: ModelEntry[] = await (await fetch('models.json')).json();
  let exhibit: Exhibit | undefined;

  const arrange = async () => {
    await exhibit?.arrange(motionKind(), compare.checked);
    await scene.whenReadyAsync();
    byId('labels').hidden = !compare.checked || motionKind() === 'plain';
    status.textContent = HINTS[motionKind()];
  };
  const playChosen = () => exhibit?.play(exhibit.character.clips[clipList.selectedIndex]);
  const open = async (model: ModelEntry) => {
    status.textContent = 'Loading…';
    const last = exhibit;
    exhibit = undefined;
    await last?.dispose();
    exhibit = await Exhibit.load(stage, world, model);
    const { clips, asset } = exhibit.character;
    const opening = openingClip(clips.map((name) => ({ name, loop: asset.clip(name).loop })));
    clipList.replaceChildren(...[...clips, '(at rest)'].map((name) => new Option(name)));
    clipList.selectedIndex = opening === undefined ? 0 : clips.indexOf(opening);
    const { label, shown } = exhibit.plain;
    compare.checked = shown;
    byId('plain-name').textContent = byId('plain-label').textContent = label;
    playChosen();
    await arrange();
  };

  clipList.addEventListener('change', playChosen);
  for (const control of [byId('motion'), compare]) control.addEventListener('change', () => perform(arrange));
  enablePoking(stage, () => exhibit?.character);
  scene.onBeforeRenderObservable.add(() => exhibit?.update(scene.deltaTime / 1000));
  scene.getEngine().runRenderLoop(() => scene.render());
  // For the browser's console.
  Object.assign(window, { supple: { scene, world } });

  await open(showGallery(models, (model) => perform(() => open(model))));
});
