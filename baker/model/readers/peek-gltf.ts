import type { GLTF } from '@gltf-transform/core';
import { isGlb } from '../../../shared/format/glb.js';
import { piecesOf } from '../../base/files/pieces.js';
import { decodeText } from '../../base/files/read.js';

/** Bytes before a GLB's JSON. */
const GLB_HEADER_BYTES = 20;
const BASE64 = 'base64,';

function* jsonPiecesOf(path: string): Generator<Buffer> {
  let left: number | undefined;
  let isInData = false;
  for (let piece of piecesOf(path)) {
    if (left === undefined) {
      left = isGlb(piece) ? piece.readUInt32LE(12) : Infinity;
      if (isGlb(piece)) piece = piece.subarray(GLB_HEADER_BYTES);
    }
    piece = piece.subarray(0, Math.min(left, piece.length));
    left -= piece.length;
    while (piece.length > 0) {
      const found = piece.indexOf(isInData ? '"' : BASE64);
      const end = found < 0 ? piece.length : found;
      if (!isInData) yield Buffer.from(piece.subarray(0, end));
      if (found >= 0) isInData = !isInData;
      piece = piece.subarray(end);
    }
    if (left === 0) return;
  }
}

/** A file's JSON without the data that it embeds, in little memory however large the file is. Nothing is checked. */
export function peekGltf(path: string): GLTF.IGLTF {
  return JSON.parse(decodeText(Buffer.concat([...jsonPiecesOf(path)])).replace(/\0{1,3}$/, ''));
}
