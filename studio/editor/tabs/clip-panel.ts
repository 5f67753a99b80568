// The controls of one clip.
import { boundsOf } from '../../../baker/base/geometry/bounds.js';
import type { Point3 } from '../../../baker/base/geometry/points.js';
import { quote } from '../../../baker/base/wording.js';
import type { ClipOutline } from '../../protocol/calls.js';
import { clipIn, type EditedClip, findClip, setMethod, stretch } from '../recipe/clips.js';
import { checkName, freshName, renamed } from '../recipe/poses.js';
import type { Studio } from '../state/studio.js';
import { type Control, plainChoices, type Sections } from '../widgets/panel.js';

const OF_ANIMATIONS: [string, string][] = [
  ['optimal', 'Its animation'],
  ['shell', 'Cloth on it'],
];
const OF_OTHERS: [string, string][] = [
  ['optimal', 'Keys'],
  ['rest-shape', 'Keys, simulated'],
  ['simulate', 'A simulation'],
];

export const outlineOf = ({ clips, hand }: Studio) => clips.find(({ name }) => name === hand.clip);

/** Changes the clip in hand, or a new one if there is none. */
export function editClip(studio: Studio, change: (clip: EditedClip, outline: ClipOutline) => void): boolean {
  const { hand, animations } = studio;
  hand.clip ||= freshName('clip', animations);
  return studio.edit((recipe) => {
    const clip = clipIn(recipe, hand.clip, animations);
    change(
      clip,
      outlineOf(studio) ?? { name: hand.clip, duration: clip.duration ?? 0, loop: clip.loop ?? false, authored: false },
    );
  });
}

function changeMethod(studio: Studio, method: EditedClip['method']): void {
  const dropped: string[] = [];
  if (!editClip(studio, (clip, outline) => dropped.push(...setMethod(clip, outline, method))) || !dropped.length)
    return;
  studio.notices.show('edit', {
    kind: 'warning',
    text: `Dropped the clip's ${dropped.map((field) => quote(field)).join(', ')} for this method. Undo restores what was dropped.`,
  });
}

/** Gravity, wind and the floor, in sizes, so that the sliders fit any model. */
function worldControls(studio: Studio, clip: EditedClip): Control[] {
  const { places } = studio;
  if (!places) return [];
  const { frame, positions, triangles } = places.shape;
  const along = (
    label: string,
    field: 'gravity' | 'wind',
    axis: number,
    sign: number,
    range: [number, number, number],
  ): Control => ({
    label,
    range,
    value: (sign * (clip[field]?.[axis] ?? 0)) / frame.size,
    set: (sizes: number) =>
      editClip(studio, (own) => {
        const vector = (own[field] ?? [0, 0, 0]).with(axis, places.round(sign * sizes * frame.size)) as Point3;
        own[field] = vector.some(Boolean) ? vector : undefined;
      }),
  });
  const floor = places.pointOf(boundsOf(positions, triangles).low)[1];
  return [
    along('Gravity', 'gravity', 1, -1, [0, 20, 0.1]),
    along('Wind along x', 'wind', 0, 1, [-5, 5, 0.1]),
    along('Wind along z', 'wind', 2, 1, [-5, 5, 0.1]),
    {
      label: 'Floor',
      value: clip.ground !== undefined,
      set: (on: boolean) => editClip(studio, (own) => Object.assign(own, { ground: on ? floor : undefined })),
    },
  ];
}

/** `choose` takes up another clip. */
export function clipSections(studio: Studio, choose: (name: string) => void): Sections {
  const { hand, animations, clips, store } = studio;
  const [outline, clip] = [outlineOf(studio), findClip(store.recipe, hand.clip) ?? {}];
  const names = [...new Set([...clips.map(({ name }) => name), ...animations])];
  const add = (name: string) =>
    (clips.some((other) => other.name === name) || studio.edit((recipe) => clipIn(recipe, name, animations))) &&
    choose(name);
  const isOwn = outline !== undefined && !animations.includes(hand.clip);
  const change = (fields: EditedClip) => editClip(studio, (own) => Object.assign(own, fields));
  const rename = (name: string) =>
    studio.edit((recipe) => {
      checkName(name, names);
      recipe.clips = renamed(recipe.clips ?? {}, hand.clip, name);
    }) && choose(name);
  const method = ['simulate', 'rest-shape', 'shell'].find((director) => director === clip.method) ?? 'optimal';
  return {
    Clips: [
      names.length > 0 && { label: 'Clip', value: hand.clip, choices: plainChoices(names), set: add },
      isOwn && { label: 'Name', value: hand.clip, set: rename },
      { button: 'New clip', run: () => add(freshName('clip', names)) },
      isOwn && { button: 'Delete the clip', run: () => studio.edit((recipe) => delete recipe.clips?.[hand.clip]) },
    ],
    'This clip': outline && [
      !clip.windows && {
        label: 'Made from',
        value: method,
        choices: outline.authored ? OF_ANIMATIONS : OF_OTHERS,
        set: (chosen: string) => changeMethod(studio, chosen as EditedClip['method']),
      },
      !outline.authored &&
        !clip.windows && {
          label: 'Seconds',
          value: clip.duration ?? outline.duration,
          range: [0.2, Math.max(6, 2 * outline.duration), 0.1],
          set: (seconds: number) => editClip(studio, (own) => stretch(own, Number(seconds.toFixed(2)))),
        },
      { label: 'Loop', value: clip.loop ?? outline.loop, set: (loop: boolean) => change({ loop }) },
      ...(method === 'optimal' ? [] : worldControls(studio, clip)),
      method === 'shell' && {
        label: 'Slack',
        value: clip.cloth?.slack ?? 0,
        range: [0, 0.3, 0.01],
        set: (slack: number) => change({ cloth: { ...clip.cloth, slack: Number(slack.toFixed(2)) } }),
      },
      clip.path && { button: 'Clear the path', run: () => change({ path: undefined, carry: undefined }) },
      clip.guide?.regions && {
        button: 'Clear the regions',
        run: () => change({ guide: { ...clip.guide, regions: undefined } }),
      },
    ],
  };
}
