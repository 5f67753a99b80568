import { directorOf } from '../../../baker/model/recipe/conflicts.js';
import type { SketchMethod } from '../../protocol/calls.js';
import { byId } from '../../viewer/dom.js';
import { deleteMark, type EditedClip, findClip, marksOf, moveMark, setKey, snap } from '../recipe/clips.js';
import { poseNames, REST } from '../recipe/poses.js';
import { call } from '../state/api.js';
import type { Studio } from '../state/studio.js';
import type { Gesture, Pointer } from '../view/viewport.js';
import type { Sections } from '../widgets/panel.js';
import { TimelineWidget } from '../widgets/timeline.js';
import { brushSize } from './brush.js';
import { clipSections, editClip, outlineOf } from './clip-panel.js';
import { dragPoint, drawPath, paintRegion, pathDots, regionColours } from './directing.js';
import { captionOf, METHODS, Measures } from './measures.js';
import { Sketch } from './sketch.js';
import type { Tab } from './tab.js';

const KEYING = 'Click the timeline, choose a pose, and add a key. Drag keys to time them.';
const PATH_TOOLS = { Look: KEYING, 'Draw a path': 'Draw the way that the middle of the body should go.' };
const EDIT_TOOLS = { 'Drag a point': 'Click the timeline, then drag any point to where it should be at that time.' };
const SHELL_TOOLS = {
  Look: 'The cloth follows the animation, and wrinkles. Give it slack for more.',
  'Paint a region': 'Each stroke is a region that follows the animation as a whole. Small ones give fine wrinkles.',
  Erase: 'Paint over a region to take it away.',
};
/** In sizes: the room that is shown for drawing a path. */
const DRAWING_ROOM = 3.5;

/** Clips: their keys, the optimizer at work, and the directors. */
export class MotionTab implements Tab {
  readonly title = 'Motion';
  tool = '';
  sketch: Sketch | undefined;
  private readonly timeline = new TimelineWidget();
  private readonly measures = new Measures();
  private readonly poseList = byId<HTMLSelectElement>('key-pose');
  private compares = true;
  private isStopped = false;
  private isInHand = false;
  /** Whether the server has shown the present text; and whether the figures show the playhead's time. */
  private isSketched = false;
  private isPlaced = false;

  constructor(private readonly studio: Studio) {
    const { timeline, poseList } = this;
    timeline.onSeek = () => Object.assign(this, { isPlaced: false });
    timeline.onMove = (index, time) => editClip(studio, (clip, outline) => moveMark(clip, outline, index, time));
    timeline.onDelete = (index) => {
      timeline.select(undefined);
      editClip(studio, (clip, outline) => deleteMark(clip, outline, index));
    };
    byId('add-key').onclick = () =>
      editClip(studio, (clip, outline) => setKey(clip, outline, snap(timeline.time, outline.duration), poseList.value));
    byId('stop').onclick = () => {
      this.isStopped = !this.isStopped;
      if (this.isStopped) studio.work.stop('sketch', 'bake');
      else this.open();
    };
  }

  private get clip(): EditedClip {
    return findClip(this.studio.store.recipe, this.studio.hand.clip) ?? {};
  }

  /** For each figure. An animation is compared with itself without flesh. */
  private get methods(): (SketchMethod | undefined)[] {
    const isAlone =
      !this.compares || directorOf(this.clip) || this.clip.path || this.tool === 'Draw a path' || !this.sketch;
    return isAlone ? ['optimal'] : this.sketch?.clip.authored ? ['optimal', undefined] : METHODS;
  }

  tools() {
    const { method, windows } = this.clip;
    if (method === 'simulate') return EDIT_TOOLS;
    if (method === 'shell') return SHELL_TOOLS;
    if (windows) return "A walk's steps are edited in the recipe's text.";
    return outlineOf(this.studio)?.authored ? `A key at "rest" meets the animation exactly. ${KEYING}` : PATH_TOOLS;
  }

  brushes = () => this.tool === 'Paint a region' || this.tool === 'Erase';

  open(): void {
    [this.isStopped, this.isSketched] = [false, false];
    if (this.sketch?.clip.name !== this.studio.hand.clip || this.sketch.shape !== this.studio.places?.shape)
      this.sketch = undefined;
    this.optimize(true);
  }

  close(): void {
    this.studio.work.stop('sketch');
  }

  found(): void {
    if (!this.isSketched) this.optimize(false);
  }

  draw(): void {
    const { studio, clip, sketch, methods, timeline, poseList } = this;
    const { viewport, places, work } = studio;
    const marks = marksOf(clip).map(({ time, ...rest }) => ({
      time,
      label: clip.edits ? 'edit' : (rest.pose ?? REST),
      content: JSON.stringify(rest),
    }));
    timeline.show(clip.duration ?? outlineOf(studio)?.duration ?? 2, marks);
    const poses = [REST, ...poseNames(studio.store.recipe)];
    if (String(poses) !== String([...poseList.options].map(({ value }) => value)))
      poseList.replaceChildren(
        ...poses.map(
          (name, i) =>
            new Option(
              name,
              name,
              false,
              poses.includes(poseList.value) && poseList.length > 1 ? name === poseList.value : i === 1,
            ),
        ),
      );
    byId('keying').hidden = clip.method === 'simulate' || clip.method === 'shell' || clip.windows !== undefined;
    byId('plots').hidden = directorOf(clip) !== undefined;
    const isBusy = work.isBusy('sketch') || work.isBusy('bake');
    Object.assign(byId('stop'), {
      textContent: this.isStopped ? 'Go on' : 'Stop',
      disabled: !isBusy && !this.isStopped,
    });
    const iterations = (sketch?.keyErrors.length ?? 0) - 1;
    byId('iterations').textContent =
      iterations < 0 ? '' : `${this.isStopped ? 'Stopped at iteration' : 'Iteration'} ${iterations}`;
    this.measures.show(sketch);
    const labels = methods.map((method) =>
      !sketch || methods.length === 1
        ? ''
        : !method
          ? 'Authored'
          : sketch.clip.authored
            ? 'With Supple'
            : captionOf(method, sketch),
    );
    viewport.arrange(labels, Math.max(sketch?.reach ?? 1, this.tool === 'Draw a path' ? DRAWING_ROOM : 1));
    this.isPlaced = false;
    if (!places || this.isInHand) return;
    for (const figure of viewport.figures)
      figure.paint(this.brushes() ? regionColours(studio, places, clip) : studio.colours(false));
    viewport.handles.show(pathDots(clip, places));
  }

  frame(seconds: number): void {
    const { sketch, timeline } = this;
    const { viewport, places } = this.studio;
    if (sketch) timeline.advance(seconds);
    if (this.isPlaced || !places) return;
    for (const [i, method] of this.methods.entries())
      viewport.figures[i].move(
        sketch?.shape === places.shape ? sketch.positionsAt(timeline.time, method) : places.shape.positions.slice(),
      );
    this.isPlaced = true;
    viewport.redraw();
  }

  panel(): Sections {
    const choose = (name: string) => {
      this.studio.hand.clip = name;
      this.timeline.select(undefined);
      this.open();
      this.studio.onChange();
    };
    const compare = (compares: boolean) => {
      this.compares = compares;
      this.studio.onChange();
    };
    return {
      ...clipSections(this.studio, choose),
      Brush: this.brushes() && [brushSize(this.studio)],
      Show: !directorOf(this.clip) && [
        { label: 'Side by side', value: this.compares, set: compare },
        this.methods.length > 2 && {
          note: 'A spline has no physics, and PD drags the body along. The optimized motion is baked: it meets the keys with the least effort.',
        },
      ],
    };
  }

  press(pointer: Pointer): Gesture | undefined {
    const { studio, tool, timeline } = this;
    const { places } = studio;
    const time = snap(timeline.time, outlineOf(studio)?.duration ?? 0);
    const gesture =
      places &&
      ((tool === 'Draw a path' && drawPath(studio, places, pointer)) ||
        (tool === 'Drag a point' && dragPoint(studio, places, time, pointer)) ||
        (this.brushes() && paintRegion(studio, places, this.clip, tool === 'Erase', pointer)));
    if (!gesture) return undefined;
    if (tool !== 'Draw a path') timeline.seek(time);
    this.isInHand = true;
    return {
      move: gesture.move,
      end: (done) => {
        this.isInHand = false;
        gesture.end(done);
      },
    };
  }

  /** The sketch goes before the bake, so that it has the processor to itself. */
  private optimize(thenBake: boolean): void {
    const { studio } = this;
    const [clip, shape] = [outlineOf(studio), studio.places?.shape];
    if (!studio.isCurrent || !clip || !shape) return;
    const input = { text: studio.store.text, clip: clip.name, baselines: !clip.authored };
    void studio.work.start('sketch', async (signal) => {
      this.isSketched = await call('sketch', input, signal, (event) => {
        if ('flesh' in event) this.sketch?.add(event.flesh);
        else this.sketch = new Sketch(shape, clip, event.motion, event.basis);
        studio.onChange();
      });
      if (thenBake) studio.bake();
    });
  }
}
