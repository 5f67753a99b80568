import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { BakeReport } from '../../../baker/base/report.js';
import type { MaterialRecipe } from '../../../baker/model/recipe/schema.js';
import { type SuppleCharacter, SuppleWorld } from '../../../runtime/babylon/index.js';
import { enablePoking } from '../../viewer/poke.js';
import { reachOf } from '../../viewer/reach.js';
import { LostServer } from '../state/api.js';
import type { Studio } from '../state/studio.js';
import { type Control, plainChoices, type Sections } from '../widgets/panel.js';
import { Recording } from './recording.js';
import type { Tab } from './tab.js';

const PRESETS = ['character', 'flesh', 'jelly', 'rubber', 'plant'];
/** Seconds that a clip which does not loop is held before it plays again. */
const PAUSE = 0.8;

/** The baked file in the runtime that a game uses. */
export class PlayTab implements Tab {
  readonly title = 'Play';
  tool = '';
  character: SuppleCharacter | undefined;
  private readonly world: SuppleWorld;
  /** The game sets these, so the recipe has neither. */
  private readonly trial = { tracking: 1, wind: 0 };
  private loaded: BakeReport | undefined;
  private recording: Recording | undefined;
  private keeping: Promise<boolean> | undefined;
  private isAtRest = false;
  private isOpen = false;
  private held = 0;

  constructor(private readonly studio: Studio) {
    this.world = new SuppleWorld(studio.viewport.stage.scene);
    const record = (character: SuppleCharacter, point: Vector3) => {
      const recording = this.keeping ? undefined : this.recording;
      const hear = recording?.take(character, point);
      if (recording) studio.draft = { keep: () => this.keep(recording) };
      studio.onChange();
      return hear;
    };
    enablePoking(studio.viewport.stage, () => (this.isOpen ? this.character : undefined), record);
  }

  tools = () =>
    this.character ? 'Click the character to hit it. Drag to pull it.' : 'It can be played with once it is baked.';

  open(): void {
    const { viewport, places } = this.studio;
    this.isOpen = true;
    this.character?.root.setEnabled(true);
    viewport.arrange(this.character ? [] : ['']);
    if (places) viewport.figures[0].move(places.shape.positions.slice());
    viewport.figures[0]?.paint(this.studio.colours(false));
    this.studio.bake();
    this.found();
    this.play();
  }

  close(): void {
    this.isOpen = false;
    this.character?.root.setEnabled(false);
    this.studio.work.stop('load');
  }

  found(): void {
    const { report, work, viewport } = this.studio;
    if (!report || report === this.loaded) return;
    void work.start('load', async (signal) => {
      const response = await fetch('baked.glb', { signal }).catch(() =>
        Promise.reject(signal.reason ?? new LostServer()),
      );
      const character = await this.world.load(new Uint8Array(await response.arrayBuffer()));
      if (signal.aborted) return character.dispose();
      this.character?.dispose();
      [this.character, this.loaded] = [character, report];
      const { size, centre } = character.asset.dynamics;
      character.root.parent = viewport.space;
      character.root.scaling.setAll(1 / size);
      character.root.position = Vector3.FromArray(centre).scale(-1 / size);
      character.teleport();
      viewport.stage.castShadows(character.root.getChildMeshes());
      viewport.arrange([], reachOf(character.asset).width);
      this.play();
    });
  }

  frame(seconds: number): void {
    const { character } = this;
    if (!character) return;
    character.tracking = this.trial.tracking;
    this.held = this.isAtRest || character.animationGroups.some(({ isStarted }) => isStarted) ? 0 : this.held + seconds;
    if (this.held > PAUSE) this.play();
    this.studio.viewport.redraw();
  }

  panel(): Sections {
    const { studio, trial, recording } = this;
    const { material = {}, followThrough = 1 } = studio.store.recipe ?? {};
    // A material that names no preset is flesh, so a character has to say that it stays one.
    const kept: MaterialRecipe = studio.body?.preset === 'character' ? { preset: 'character' } : {};
    const change = (fields: MaterialRecipe) =>
      studio.edit((recipe) => Object.assign(recipe, { material: { ...kept, ...recipe.material, ...fields } }));
    const slider = (
      label: string,
      value: number,
      range: [number, number, number],
      set: (value: number) => void,
    ): Control => ({
      label,
      value: Number(value.toFixed(2)),
      range: [Math.min(range[0], value), Math.max(range[1], value), range[2]],
      set: (chosen: number) => set(Number(chosen.toFixed(2))),
    });
    const choose = (name: string) => {
      this.isAtRest = name === '';
      studio.hand.clip = name || studio.hand.clip;
      this.play();
      studio.onChange();
    };
    const blow = (wind: number) => {
      trial.wind = wind;
      this.world.setWind(studio.viewport.stage.camera.getDirection(Vector3.Right()).scale(wind));
      studio.onChange();
    };
    const track = (tracking: number) => {
      trial.tracking = tracking;
      studio.onChange();
    };
    return {
      Clips: [
        {
          label: 'Clip',
          value: this.isAtRest ? '' : studio.hand.clip,
          choices: [...plainChoices(studio.clips.map(({ name }) => name)), ['', '(at rest)']],
          set: choose,
        },
      ],
      'Baked in': [
        {
          label: 'Material',
          value: material.preset ?? studio.body?.preset ?? 'flesh',
          choices: plainChoices(PRESETS),
          set: (preset: string) =>
            change({ preset: preset as MaterialRecipe['preset'], frequency: undefined, damping: undefined }),
        },
        slider('Frequency', material.frequency ?? studio.body?.frequency ?? 3, [0.5, 10, 0.1], (frequency) =>
          change({ frequency, young: undefined }),
        ),
        slider('Damping', material.damping ?? studio.body?.damping ?? 0.1, [0, 1, 0.01], (damping) =>
          change({ damping }),
        ),
        slider('Follow-through', followThrough, [0, 4, 0.1], (amount) =>
          studio.edit((recipe) => Object.assign(recipe, { followThrough: amount })),
        ),
        {
          note: 'Frequency is wobbles a second, and damping how soon they die. Follow-through is how far the flesh lags behind an animation.',
        },
      ],
      'Set by the game': [
        slider('Tracking', trial.tracking, [0, 4, 0.1], track),
        slider('Wind', trial.wind, [0, 10, 0.1], blow),
      ],
      Recording: [
        {
          button: recording ? `Keep ${recording.count} recorded` : 'Record',
          disabled: !this.character || this.keeping !== undefined,
          run: () => this.toggleRecording(),
        },
        { note: 'Hit and pull it as your game will. It then gives better at those places.' },
      ],
    };
  }

  private play(): void {
    const { character } = this;
    this.held = 0;
    if (!this.isAtRest && character?.clips.includes(this.studio.hand.clip)) character.play(this.studio.hand.clip);
    else character?.stop();
  }

  private toggleRecording(): void {
    const { studio, recording } = this;
    if (recording?.count) void this.keep(recording);
    else this.recording = recording || !studio.places ? undefined : new Recording(studio.places);
    studio.onChange();
  }

  /** The takes stay until the recipe has them. A save that comes meanwhile waits for the same work. */
  private keep(recording: Recording): Promise<boolean> {
    const { studio } = this;
    this.keeping ??= studio.work
      .start('record', async (signal) => {
        const kept = await recording.keep(studio, signal);
        [this.recording, studio.draft] = [undefined, undefined];
        const others = kept < recording.count ? ' The others were too near a pin.' : '';
        studio.notices.show('recorded', {
          kind: 'done',
          text: `Kept ${kept} of ${recording.count}, as poses.${others}`,
        });
      })
      .finally(() => {
        this.keeping = undefined;
      });
    return this.keeping;
  }
}
