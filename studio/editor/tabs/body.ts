import type { RecipeInput } from '../../../baker/model/recipe/schema.js';
import { erase, type Stroke, selectionOf } from '../recipe/strokes.js';
import type { Studio } from '../state/studio.js';
import { TINTS } from '../view/colours.js';
import type { Pointer } from '../view/viewport.js';
import type { Sections } from '../widgets/panel.js';
import { brushSize, brushStroke, overlays } from './brush.js';
import type { Tab } from './tab.js';

const TOOLS = {
  Pin: 'Paint what must not move, such as the feet. Drag beside the model to turn it.',
  Soft: 'Paint what should wobble more, such as a belly or ears.',
  Stiff: 'Paint what should wobble less.',
  Rigid: 'Paint what must keep its shape, such as a helmet.',
  Erase: 'Paint over pins and softness to take them away.',
};
const COLOURS = { Pin: TINTS.pin, Soft: TINTS.soft, Stiff: TINTS.stiff, Rigid: TINTS.stiff, Erase: TINTS.erase };
const STIFFNESSES = { Soft: 'soft', Stiff: 'stiff', Rigid: 'rigid' } as const;

/** Pins and softness. */
export class BodyTab implements Tab {
  readonly title = 'Body';
  tool: keyof typeof TOOLS = 'Pin';
  private byBone = false;
  private isPainting = false;

  constructor(private readonly studio: Studio) {}

  tools = () => TOOLS;
  brushes = () => !this.byBone;

  open(): void {
    const { viewport, places } = this.studio;
    viewport.arrange(['']);
    if (places) viewport.figures[0].move(places.shape.positions.slice());
  }

  draw(): void {
    const { viewport, hand, body, work } = this.studio;
    // A stroke stays as it was painted until the server has worked out what it takes.
    if (!this.isPainting && !work.isBusy('view')) viewport.figures[0]?.paint(this.studio.colours());
    viewport.cage.show(hand.cage ? body : undefined);
  }

  panel(): Sections {
    const { studio } = this;
    const { pins, regions } = studio.store.recipe ?? {};
    const change = (fields: Partial<RecipeInput>) => studio.edit((recipe) => Object.assign(recipe, fields));
    const standing = 'It is pinned where it stands. The first pin that you paint takes the place of those.';
    return {
      Brush: [
        (studio.places?.shape.bones.length ?? 0) > 1 && {
          label: 'Whole bones',
          value: this.byBone,
          set: (byBone: boolean) => Object.assign(this, { byBone }),
        },
        brushSize(studio),
      ],
      'Pins and softness': [
        { note: `Blue is pinned, pink is soft, and green is stiff. ${pins ? '' : standing}` },
        {
          label: 'Flies free',
          value: pins?.length === 0,
          set: (free: boolean) => change({ pins: free ? [] : undefined }),
        },
        { button: 'Pin it where it stands', disabled: !pins, run: () => change({ pins: undefined }) },
        { button: 'Clear all softness', disabled: !regions, run: () => change({ regions: undefined }) },
      ],
      Show: [
        ...overlays(studio, 'pins', 'cage'),
        studio.body && { note: `The cage is what is simulated: ${studio.body.tetrahedra} elements.` },
      ],
    };
  }

  press(pointer: Pointer) {
    const { studio, tool, byBone } = this;
    const finish = (stroke: Stroke) => {
      const { places } = studio;
      this.isPainting = false;
      studio.edit((recipe) => {
        if (!places || stroke.vertices.length === 0) return;
        if (tool === 'Erase') erase(recipe, stroke, places);
        else if (tool === 'Pin') recipe.pins = [...(recipe.pins ?? []), selectionOf(stroke)];
        else recipe.regions = [...(recipe.regions ?? []), { at: selectionOf(stroke), stiffness: STIFFNESSES[tool] }];
      });
      studio.onChange();
    };
    const gesture = brushStroke(studio, pointer, {
      colour: COLOURS[tool],
      colours: studio.colours(true),
      byBone,
      finish,
    });
    this.isPainting = gesture !== undefined;
    return gesture;
  }
}
