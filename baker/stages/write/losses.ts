// The few things in a glTF file that a bake cannot carry over as they were.
import type { Animation, Document, GLTF } from '@gltf-transform/core';
import { quote } from '../../base/wording.js';
import { meshoptOf } from '../../model/readers/gltf-data.js';
import { entriesWithin, extensionsWithin, SPENT_EXTENSIONS } from '../../model/readers/gltf-extensions.js';
import { pointerOf } from '../../model/readers/pointers.js';
import { rawJson } from '../../model/readers/raw-extensions.js';
import { isEmpty, isObject, WRAPPED_EXTRAS } from '../../model/readers/raw-fields.js';
import { sourceFileOf } from '../../model/readers/source-file.js';
import { ownTargetCount } from '../../model/surface/part.js';

function* extensionLosses(json: GLTF.IGLTF): Generator<string> {
  for (const [name, extension] of extensionsWithin(json)) {
    if (SPENT_EXTENSIONS.includes(name)) continue;
    for (const [key, value] of entriesWithin(extension)) {
      if (key === 'uri' && typeof value === 'string' && !/^[a-z][a-z0-9+.-]+:/i.test(value))
        yield `the extension ${quote(name)} names the file ${quote(value)}, which is not packed. Ship it beside the baked file.`;
      if (key === 'buffer' && typeof value === 'number')
        yield `the extension ${quote(name)} points into a buffer, and buffers are packed anew, so it will not find its data. Export that in a buffer view.`;
    }
  }
}

function* jsonLosses(json: GLTF.IGLTF): Generator<string> {
  if (json.buffers?.slice(1).some((buffer) => !meshoptOf(buffer) && (buffer.extras ?? buffer.extensions)))
    yield 'its buffers become one, so the extras and extensions of all but the first are lost.';
  for (const [key, value] of entriesWithin(json)) {
    // Such a number is an identifier, which JavaScript has rounded. A larger one is a measure.
    if (typeof value === 'number' && value > 2 ** 53 && value < 2 ** 64 && !/^\d+$/.test(key))
      yield `the number in ${quote(key)} may lose its last digits. Export it as a string.`;
  }
}

/** glTF sets all of a mesh's weights at once, so the baker's channel hides a pointer to one of them. */
function hidesWeightPointer(document: Document, animation: Animation): boolean {
  const channels = animation.listChannels();
  const pointed = channels.flatMap((channel) => /^\/nodes\/(\d+)\/weights\/\d+$/.exec(pointerOf(channel))?.[1] ?? []);
  return pointed.some((index) => {
    const node = document.getRoot().listNodes()[Number(index)];
    return channels.some((other) => other.getTargetNode() === node && other.getTargetPath() === 'weights');
  });
}

function* documentLosses(document: Document): Generator<string> {
  const root = document.getRoot();
  for (const animation of root.listAnimations().filter((one) => hidesWeightPointer(document, one)))
    yield `the animation ${quote(animation.getName())} points at single morph weights, which the baked ones override. Export them as an ordinary weights channel.`;
  const marked = [
    ...root.listMeshes().filter((mesh) => ownTargetCount(mesh) < (mesh.listPrimitives()[0]?.listTargets().length ?? 0)),
    ...root
      .listAnimations()
      .flatMap((animation) => animation.listChannels().filter((one) => !isEmpty(one.getExtras()))),
  ];
  if (marked.map((property) => rawJson(property).extras).some((extras) => extras !== undefined && !isObject(extras)))
    yield `extras that are no JSON object move to extras.${WRAPPED_EXTRAS} where the baker adds its own. Read them there.`;
}

/** One sentence for each thing that will no longer work as it did. */
export function lossesOf(document: Document): string[] {
  const json = sourceFileOf(document)?.json;
  return json ? [...new Set([...extensionLosses(json), ...jsonLosses(json), ...documentLosses(document)])] : [];
}
