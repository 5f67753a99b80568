import { expect, test } from 'vitest';
import { deleteMark, moveMark, setKey, setMethod, stretch } from '../../../studio/editor/recipe/clips.ts';
import { Places } from '../../../studio/editor/recipe/places.ts';
import { deletePose, mirrored, renamePose } from '../../../studio/editor/recipe/poses.ts';
import { RecipeStore } from '../../../studio/editor/recipe/store.ts';
import { erase } from '../../../studio/editor/recipe/strokes.ts';
import { followMark } from '../../../studio/editor/widgets/marks.ts';

const SAVED = '{\n  "model": "a.obj", // mine\n  "rank": 8,\n  "mass": 1\n}\n';

function storeIn(kept = new Map(), text = SAVED) {
  const backup = { kept: kept.get('slot'), write: (history) => kept.set('slot', JSON.parse(JSON.stringify(history))) };
  const store = new RecipeStore('art/a.json', { text, base: text }, backup);
  return Object.assign(store, {
    set: (fields) => store.setText(store.preview((recipe) => Object.assign(recipe, fields))),
  });
}

test('undo and redo go through each change, also after a reload', () => {
  const kept = new Map();
  const first = storeIn(kept);
  for (const rank of [9, 10]) first.set({ rank });
  const store = storeIn(kept);
  expect([store.recipe.rank, store.isSaved]).toEqual([10, false]);
  for (const _ of [1, 2, 3]) store.undo();
  expect([store.text, store.isSaved]).toEqual([SAVED, true]);
  store.redo();
  expect(store.recipe.rank).toBe(9);
});

test('with nothing unsaved, a reload takes the file as it is now', () => {
  const kept = new Map();
  const store = storeIn(kept);
  store.set({ rank: 9 });
  store.rebase(store.text);
  expect(storeIn(kept, SAVED.replace('8', '12')).recipe.rank).toBe(12);
});

test('a change that is no recipe is refused, and a browser without storage still works', () => {
  const store = new RecipeStore('a.json', { text: SAVED });
  expect(() => store.preview((recipe) => Object.assign(recipe, { rank: 0 }))).toThrow(/a.json:3:3 {2}"rank" must be/);
  store.setText('{ "model": ');
  expect([store.recipe, store.isBackedUp]).toEqual([undefined, false]);
  expect(() => store.preview(() => {})).toThrow(/Mend the recipe's text/);
});

test("a merge keeps both sides' changes, and the file's where they collide", () => {
  const store = storeIn();
  store.set({ rank: 9, mass: 2, followThrough: 3 });
  const theirs = '{\n  // theirs\n  "model": "b.obj", // mine\n  "rank": 8,\n  "mass": 5\n}\n';
  expect(store.mergeInto(theirs)).toEqual(['mass']);
  expect(store.recipe).toEqual({ model: 'b.obj', rank: 9, mass: 5, followThrough: 3 });
  expect([store.text.includes('// theirs'), store.state.base]).toEqual([true, theirs]);
});

test.each(['\n', '\r\n'])('a merge keeps the comments that were typed, each in its place, with line ends %j', (end) => {
  const lines = (text) => text.replaceAll('\n', end);
  const store = storeIn(new Map(), lines(SAVED));
  const mine =
    '// top\n{\n  "model": "a.obj", // reworded\n  // one\n  /* two */\n  "rank": 8, // enough\n  "mass": 1\n  // three\n  // four\n}\n';
  store.setText(lines(mine));
  const theirs = (text) => text.replace('"mass": 1', '// theirs\n  "mass": 5');
  expect(store.mergeInto(lines(theirs(SAVED)))).toEqual([]);
  expect(store.text).toBe(lines(theirs(mine)));
});

test('a merge keeps a comment whose field the file has lost, and one that both sides typed only once', () => {
  const store = storeIn();
  store.setText(SAVED.replace('"rank": 8,', '"rank": 8, // why').replace('{', '// same\n{'));
  store.mergeInto('// same\n{ "model": "a.obj" }');
  expect([store.recipe, store.text.match(/\/\/.*/g).sort()]).toEqual([{ model: 'a.obj' }, ['// same', '// why']]);
});

test.each(['mergeInto', 'take'])("after %s is undone, the text may not be saved over the file's change", (way) => {
  const [kept, theirs] = [new Map(), SAVED.replace('"mass": 1', '"mass": 5')];
  const first = storeIn(kept);
  first.set({ rank: 9 });
  first[way](theirs);
  first.undo();
  const store = storeIn(kept, theirs);
  expect([store.recipe.rank, store.recipe.mass, store.state.base]).toEqual([9, 1, SAVED]);
  // If this passed for saved, the page would read the file again, and Redo would be lost.
  store.undo();
  expect([store.text, store.isSaved]).toEqual([SAVED, false]);
  for (const _ of [1, 2]) store.redo();
  expect([store.recipe.mass, store.state.base]).toEqual([5, theirs]);
});

test('what is undone after a save may be saved over it', () => {
  const store = storeIn();
  store.set({ rank: 9 });
  const { text } = store;
  store.rebase(text);
  store.undo();
  expect([store.isSaved, store.state.base]).toEqual([false, text]);
});

/** Two arms across `axis`, and a nose along the other, at size 2 about (1, 0, 1). */
function placesAcross(axis) {
  const points = [
    [-0.4, 0, 0],
    [0.4, 0, 0],
    [0, 0.1, 0.3],
    [0, -0.1, -0.1],
  ].map(([x, y, z]) => (axis === 0 ? [x, y, z] : [z, y, x]));
  return new Places({
    frame: { size: 2, centre: [1, 0, 1] },
    positions: Float32Array.from(points.flat()),
    triangles: Uint32Array.of(0, 1, 2, 0, 1, 3),
    skin: { bones: Float32Array.from([0, 1, 2, 2].flatMap((bone) => [bone, 0, 0, 0])) },
    bones: ['port', 'starboard', 'spine'],
  });
}

test.each([
  [0, [1.8, 0, 0.5, 0.1], [-1, 2, 3]],
  [2, [0.2, 0, 1.5, 0.1], [1, 2, -3]],
])('a pose is mirrored across the axis of symmetry, %i', (axis, sphere, by) => {
  const pose = {
    moves: [{ at: { sphere: [0.2, 0, 0.5, 0.1] }, by: [1, 2, 3] }],
    steps: [{ hold: [{ bones: ['port', 'spine'] }] }],
  };
  expect(mirrored(pose, placesAcross(axis))).toEqual({
    moves: [{ at: { sphere }, by }],
    steps: [{ hold: [{ bones: ['starboard', 'spine'] }] }],
  });
  expect(() => mirrored({ mesh: 'bent.obj' }, placesAcross(axis))).toThrow(/can be mirrored/);
});

test('a dab lies where it is put, and grows only if it would take no vertex', () => {
  const places = placesAcross(0);
  expect(places.dabAt([0.35, 0, 0], 0.1)).toEqual([1.7, 0, 1, 0.2]);
  const sphere = places.dabAt([0.25, 0, 0], 0.02);
  expect([sphere, places.verticesOf({ sphere })]).toEqual([[1.5, 0, 1, expect.closeTo(0.3, 2)], [1]]);
});

test('an eraser takes the dabs and bones that it passes, and the last pin gives way to the default', () => {
  const [left, right] = [
    [0.2, 0, 1, 0.1],
    [1.8, 0, 1, 0.1],
  ];
  const painted = { attribute: 'COLOR_0', stiffness: 'soft' };
  const recipe = { pins: [{ bones: ['port'] }], regions: [{ at: { spheres: [left, right] }, stiffness: 2 }, painted] };
  erase(recipe, { vertices: [0], spheres: [left] }, placesAcross(0));
  expect(recipe).toEqual({ regions: [{ at: { sphere: right }, stiffness: 2 }, painted] });
});

test('keys follow a pose that is renamed or deleted', () => {
  const using = (pose) => ({ clips: { a: { keys: [{ pose }] }, b: { windows: [{ keys: [{ pose }] }] } } });
  const recipe = { poses: { up: 1, down: 2 }, basis: { recorded: ['up'] }, ...using('up') };
  for (const name of ['down', 'rest', ' ', '__proto__']) expect(() => renamePose(recipe, 'up', name)).toThrow(/name/);
  renamePose(recipe, 'up', 'high');
  expect(recipe).toEqual({ poses: { high: 1, down: 2 }, basis: { recorded: ['high'] }, ...using('high') });
  deletePose(recipe, 'high');
  expect(recipe).toEqual({ poses: { down: 2 }, basis: {}, ...using('rest') });
});

test('the timeline keeps a clip valid', () => {
  const [clip, outline] = [
    { duration: 2, loop: true, keys: [{ time: 0 }] },
    { duration: 2, loop: true },
  ];
  setKey(clip, outline, 2, 'up');
  setKey(clip, outline, 1, 'down');
  expect(() => moveMark(clip, outline, 0, 0)).toThrow(/Another key/);
  stretch(clip, 1);
  expect(clip.keys).toEqual([
    { time: 0.5, pose: 'down' },
    { time: 1, pose: 'up' },
  ]);
  for (const _ of [1, 2]) deleteMark(clip, outline, 0);
  expect(clip.keys).toEqual([{ time: 0, pose: 'rest' }]);
});

test('another method keeps all that it can take, and names the rest', () => {
  const keys = [{ time: 0.5, pose: 'up' }];
  const common = { duration: 1, loop: true, gravity: [0, -1, 0] };
  const clip = { ...common, keys };
  expect(setMethod(clip, {}, 'rest-shape')).toEqual([]);
  expect(clip).toEqual({ ...common, keys, method: 'rest-shape' });
  expect(setMethod(clip, {}, 'simulate')).toEqual(['keys', 'loop']);
  expect(clip).toEqual({ ...common, loop: undefined, method: 'simulate' });
});

test('the selection stays on its key when others come and go or it moves, and ends when it goes', () => {
  const [a, b, c] = [0, 1, 2].map((time) => ({ time, content: 'rest' }));
  expect(followMark([a, b, c], [b, c], 1)).toBe(0);
  expect(followMark([a, c], [a, b, c], 1)).toBe(2);
  expect(followMark([a, b, c], [a, { ...b, time: 3 }, c], 1)).toBe(1);
  expect(followMark([a, b, c], [a, c], 1)).toBeUndefined();
});
