import { vec3 } from 'gl-matrix';
import { type Point3, pointAt } from '../../../baker/base/geometry/points.js';
import type { PoseRecipe } from '../../../baker/model/recipe/schema.js';
import type { Selection } from '../../../baker/model/recipe/selection-schema.js';
import type { Posture } from '../../protocol/calls.js';
import type { Places } from '../recipe/places.js';
import {
  deletePose,
  freeze,
  freshName,
  isLoaded,
  lastStepOf,
  letGo,
  mirrored,
  poseIn,
  poseNames,
  renamePose,
} from '../recipe/poses.js';
import type { Change } from '../recipe/store.js';
import { call } from '../state/api.js';
import type { Studio } from '../state/studio.js';
import { TINTS, tintStrain } from '../view/colours.js';
import type { Hit } from '../view/figure.js';
import type { Gesture, Pointer } from '../view/viewport.js';
import { plainChoices, type Sections } from '../widgets/panel.js';
import { brushSize, overlays } from './brush.js';
import type { Tab } from './tab.js';

const TOOLS = {
  Pull: 'Drag any part, and the body follows. Each place that you pull stays where you leave it.',
  Hold: 'Click a place to pin it where it is now, and then pull elsewhere.',
  'Let go': 'Click near an orange or blue dot to let go of it.',
};
/** In sizes: a handle's dot, and the least that counts as a drag. */
const DOT = 0.014;
const SLIGHT = 0.004;

/** Poses, through the baker's static solver. */
export class PoseTab implements Tab {
  readonly title = 'Pose';
  readonly grips = true;
  tool: keyof typeof TOOLS = 'Pull';
  /** How many of a drag's solves have settled. */
  solves = 0;
  private posture: Posture | undefined;
  /** The place in hand, which the recipe does not have yet. */
  private pulled: Selection | undefined;

  constructor(private readonly studio: Studio) {}

  tools = () => TOOLS;
  brushes = () => this.tool !== 'Let go';

  private get pose(): PoseRecipe | undefined {
    const { store, hand } = this.studio;
    return poseNames(store.recipe).includes(hand.pose) ? store.recipe?.poses?.[hand.pose] : undefined;
  }

  open(): void {
    const { studio } = this;
    studio.viewport.arrange(['']);
    // A drag shows its own solves, and opens the pose when it ends.
    if (this.pulled) return;
    if (!this.pose) {
      studio.work.stop('pose');
      this.show(undefined);
      return;
    }
    const input = { text: studio.store.text, name: studio.hand.pose, dragging: false };
    void studio.work.start('pose', async (signal) => this.show(await call('pose', input, signal)));
  }

  close(): void {
    this.studio.work.stop('pose');
    this.posture = undefined;
  }

  draw(): void {
    const { viewport, hand, body, places } = this.studio;
    if (!places) return;
    const { positions } = places.shape;
    const posture = this.posture?.surface.length === positions.length ? this.posture : undefined;
    const moved = positions.map((value, i) => value + (posture?.surface[i] ?? 0));
    const colours = this.studio.colours();
    if (hand.strain) tintStrain(colours, posture?.strain ?? new Float32Array(positions.length / 3));
    viewport.figures[0].move(moved);
    viewport.figures[0].paint(colours);
    viewport.cage.show(
      hand.cage && body
        ? { ...body, positions: body.positions.map((value, i) => value + (posture?.cage[i] ?? 0)) }
        : undefined,
    );
    const dot = (colour: Point3) => (at: Selection) => {
      const vertices = at.sphere ? [places.nearest(places.toUnits(at.sphere))] : places.verticesOf(at);
      return vertices.length > 0 ? [{ centre: places.meanOver(vertices, moved), radius: DOT, colour }] : [];
    };
    const pulls = [
      ...(lastStepOf(this.pose ?? {}).moves ?? []).map(({ at }) => at),
      ...(this.pulled ? [this.pulled] : []),
    ];
    viewport.handles.show([
      ...pulls.flatMap(dot(TINTS.pull)),
      ...(this.pose?.steps ?? []).flatMap(({ hold = [] }) => hold.flatMap(dot(TINTS.pin))),
    ]);
    viewport.redraw();
  }

  panel(): Sections {
    const { studio, pose } = this;
    const { hand, places } = studio;
    const names = poseNames(studio.store.recipe);
    const choose = (name: string) => {
      hand.pose = name;
      this.open();
      studio.onChange();
    };
    const copy = (stem: string, make: (from: PoseRecipe, on: Places) => PoseRecipe) => () => {
      const name = names.includes(stem) ? freshName(stem, names) : stem;
      if (pose && places && studio.edit((recipe) => Object.assign(poseIn(recipe, name), make(pose, places))))
        choose(name);
    };
    const disabled = !pose;
    return {
      Poses: [
        {
          label: 'Pose',
          value: pose ? hand.pose : '',
          choices: [['', '(a new pose)'], ...plainChoices(names)],
          set: choose,
        },
        {
          label: 'Name',
          value: pose ? hand.pose : '',
          disabled,
          set: (name: string) => studio.edit((recipe) => renamePose(recipe, hand.pose, name)) && choose(name),
        },
        { button: 'New pose', disabled, run: () => choose('') },
        { button: 'Mirror', disabled, run: copy(`${hand.pose} mirrored`, mirrored) },
        { button: 'Duplicate', disabled, run: copy(`${hand.pose} copy`, (from) => from) },
        { button: 'Delete', disabled, run: () => studio.edit((recipe) => deletePose(recipe, hand.pose)) },
      ],
      Pulling: [
        brushSize(studio, 'Grip size'),
        {
          button: 'Freeze the load',
          disabled: !pose || !isLoaded(lastStepOf(pose)),
          run: () => studio.edit((recipe) => freeze(poseIn(recipe, hand.pose))),
        },
        { note: 'A frozen load keeps pulling, but its place may move. The next pull goes on top of it.' },
      ],
      Show: overlays(studio, 'pins', 'cage', 'strain'),
    };
  }

  press({ hit, onPlane }: Pointer): Gesture | undefined {
    const { places, store, hand } = this.studio;
    if (!hit || !places) return undefined;
    const name = this.pose ? hand.pose : freshName('pose', poseNames(store.recipe));
    const at = { sphere: places.sphereAt(hit.vertex, hand.brush) };
    if (this.tool === 'Pull') return this.pull(places, name, hit, at, onPlane);
    const isNear = (other: Selection) => places.verticesOf(other).includes(hit.vertex);
    const hold: Change = (recipe) => {
      const step = freeze(poseIn(recipe, name));
      // A free body cannot be pinned, but a move by nothing holds it as well.
      if (recipe.pins?.length === 0) step.moves = [{ at, by: [0, 0, 0] }];
      else step.hold.push(at);
    };
    return {
      move() {},
      end: (done) => done && this.commit(name, this.tool === 'Hold' ? hold : (recipe) => letGo(recipe, name, isNear)),
    };
  }

  private commit(name: string, change: Change): void {
    this.studio.hand.pose = name;
    const { text } = this.studio.store;
    this.studio.edit(change);
    if (this.studio.store.text === text) this.open();
  }

  private show(posture: Posture | undefined): void {
    this.posture = posture;
    this.studio.warn(posture?.warnings ?? []);
    this.draw();
  }

  /** Takes up the last step's move that has the vertex, or adds one. Only the latest place of the pointer is solved for. */
  private pull(places: Places, name: string, hit: Hit, fresh: Selection, onPlane: Pointer['onPlane']): Gesture {
    const { posture } = this;
    const { store, work, notices } = this.studio;
    const moves = lastStepOf(this.pose ?? {}).moves ?? [];
    const known = moves.findIndex(({ at }) => places.verticesOf(at).includes(hit.vertex));
    const at = moves[known]?.at ?? fresh;
    const sinceStep = posture?.surface.map((value, i) => value - posture.before[i]);
    const start =
      moves[known]?.by.map((length) => length / places.shape.frame.size) ??
      (sinceStep ? places.meanOver(places.verticesOf(at), sinceStep) : [0, 0, 0]);
    const from = onPlane(hit.point) ?? hit.point;
    let [change, isDue]: [Change | undefined, boolean] = [undefined, false];
    const follow = async (signal: AbortSignal) => {
      while (isDue && change) {
        isDue = false;
        const reached = await call('pose', { text: store.preview(change), name, dragging: true }, signal);
        this.solves += Number(reached.settled);
        isDue ||= !reached.settled;
        // Drawn a moment later, while the server is at the next.
        this.posture = reached;
        this.studio.onChange();
      }
    };
    return {
      move: (pointer) => {
        const gone = pointer.onPlane(hit.point)?.subtract(from);
        if (!gone || (!change && gone.length() < SLIGHT)) return;
        if (!change) work.stop('bake', 'pose');
        const by = places.vectorOf(vec3.add([0, 0, 0], pointAt(start, 0), gone.asArray()));
        change = (recipe) => {
          const step = lastStepOf(poseIn(recipe, name));
          step.moves = known < 0 ? [...moves, { at, by }] : moves.with(known, { at, by });
          if (step.hold?.length === 0) step.hold = undefined;
        };
        [this.pulled, isDue] = [at, true];
        if (!work.isBusy('pose')) void work.start('pose', follow);
      },
      end: (done) => {
        this.pulled = undefined;
        if (!change) return;
        const isPinned = places.verticesOf(at).every((vertex) => (this.studio.body?.pinned[vertex] ?? 0) > 0.999);
        work.stop('pose');
        this.commit(name, done && !isPinned ? change : () => {});
        if (isPinned)
          notices.show('edit', {
            text: 'That part is pinned, so it cannot move. Pull another, or erase the pin under Body.',
          });
      },
    };
  }
}
