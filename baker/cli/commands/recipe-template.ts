import { boundsOf } from '../../base/geometry/bounds.js';
import { short } from '../../base/wording.js';
import { nodeName } from '../../model/readers/model.js';
import { isRigged } from '../../model/surface/surface.js';
import type { Source } from '../../stages/read/result.js';

const LINE_WIDTH = 110;

/** JSON text that is safe in a line comment too. */
function literal(value: unknown): string {
  return JSON.stringify(value).replace(
    /[\u007f-\u009f\u2028\u2029]/g,
    (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function listed(title: string, names: string[]): string[] {
  const lines = [`  // ${title}:`];
  for (const name of new Set(names)) {
    if (lines[lines.length - 1].length + name.length > LINE_WIDTH) lines.push('  //  ');
    lines[lines.length - 1] += ` ${literal(name)}`;
  }
  return names.length > 0 ? lines : [];
}

/** A commented recipe that bakes as the model alone does, with the model's own names and sizes in its examples. */
export function recipeTemplate(
  { model, surface, clips }: Source,
  modelPath: string,
  schemaPath?: string,
  animations?: string[],
): string {
  const { size, centre } = surface.frame;
  const bounds = boundsOf(surface.positions, surface.triangles);
  const round = (value: number) => Number(value.toFixed(Math.max(0, 3 - Math.floor(Math.log10(size)))));
  const [low, high] = [bounds.low, bounds.high].map((corner) =>
    corner.map((value, axis) => round(value * size + centre[axis])),
  );
  const levelAt = (corner: number[], share: number) => corner.with(1, round(low[1] + share * (high[1] - low[1])));
  const top = `{ "box": ${literal([levelAt(low, 0.75), high])} }`;
  const bones = surface.skeleton.bones
    .filter((node) => node >= 0)
    .map((node) => nodeName(surface.rigNodes[node], model));
  const meshes = surface.parts.map(({ node }) => node.getName() || (node.getMesh()?.getName() ?? '')).filter(Boolean);
  const clipLines = clips.map(
    ({ name, duration, loop }) =>
      `    ${literal(name)}: { "source": ${literal(name)}, "loop": ${loop} }, // ${short(duration)} s`,
  );
  return `${[
    '{',
    ...(schemaPath ? [`  "$schema": ${literal(schemaPath)},`] : []),
    `  "model": ${literal(modelPath)},`,
    ...(animations ? [`  "animations": ${literal(animations)},`] : []),
    ...(!animations && isRigged(surface) ? ['  // "animations": ["clips/*.glb"], // Clips from other files.'] : []),
    `  // It spans ${literal(low)} to ${literal(high)}.`,
    ...listed('Bones', bones),
    ...listed('Meshes', meshes),
    '',
    '  // Presets: "character", "flesh", "jelly", "rubber", "plant". Or give "frequency" in Hz, and "damping".',
    `  ${model.volume?.materials ? '// ' : ''}"material": { "preset": "${isRigged(surface) ? 'character' : 'flesh'}" },`,
    '  // How much the flesh lags and overshoots: 0 is not at all. A clip may have a factor of its own.',
    '  "followThrough": 1,',
    '',
    '  // What does not deform. By default, what the model stands on.',
    `  // "pins": [{ "box": ${literal([low, levelAt(high, 0.05)])} }],`,
    '  // "soft", "stiff" or "rigid" parts, by "at" or by a painted "attribute" such as "COLOR_0".',
    `  // "regions": [{ "at": ${bones.length > 0 ? `{ "bones": [${literal(bones[bones.length >> 1])}] }` : top}, "stiffness": "soft" }],`,
    '  // "exclude": { "meshes": [], "clips": [] },',
    '',
    '  "poses": {',
    `    // "squash": { "moves": [{ "at": ${top}, "by": [0, ${round(-0.1 * (high[1] - low[1]))}, 0] }] },`,
    '  },',
    '  // "keys": [{ "time": 0.4 }] hits a clip\'s own pose exactly at that time; with a "pose", it lays that over it.',
    '  "clips": {',
    ...clipLines,
    '    // "bounce": { "duration": 1, "loop": true, "keys": [{ "time": 0, "pose": "rest" }, { "time": 0.5, "pose": "squash" }] },',
    '  },',
    ...(animations ? ['  // Clips of files that are added later are baked too.', '  "otherClips": true,'] : []),
    '}',
  ].join('\n')}\n`;
}
