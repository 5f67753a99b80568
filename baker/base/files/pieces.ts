// Reads a file a piece at a time, so that what it holds can be counted in little memory.
import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync } from 'node:fs';
import { decodeText, detectEncoding, refuseLfsPointer, withFile } from './read.js';

const PIECE_BYTES = 1 << 20;
const CONTROL_Z = 0x1a;

/** `missing` is the remedy if there is no such file. The cache learns a file's contents only from `readBytes`. */
export function* piecesOf(path: string, missing?: string): Generator<Buffer> {
  const file = withFile(path, () => openSync(path, 'r'), missing);
  try {
    for (let isFirst = true; ; isFirst = false) {
      const piece = Buffer.allocUnsafe(PIECE_BYTES);
      const length = readSync(file, piece);
      if (length === 0) return;
      if (isFirst) refuseLfsPointer(piece.subarray(0, length), path);
      yield piece.subarray(0, length);
    }
  } finally {
    closeSync(file);
  }
}

/** As `readText`, but for the letters of Windows-1252. */
export function* textPiecesOf(path: string, missing?: string): Generator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  for (const piece of piecesOf(path, missing)) {
    decoder ??= new TextDecoder(detectEncoding(piece));
    yield decoder.decode(piece, { stream: true });
  }
}

/** As `decodeText`, with no second copy of a large file. */
export function* decodeInPieces(bytes: Uint8Array): Generator<string> {
  const isPlain = detectEncoding(bytes) === 'utf-8' && isUtf8(bytes) && bytes.at(-1) !== CONTROL_Z;
  if (!isPlain) return yield decodeText(bytes);
  const decoder = new TextDecoder();
  for (let at = 0; at < bytes.length; at += PIECE_BYTES)
    yield decoder.decode(bytes.subarray(at, at + PIECE_BYTES), { stream: true });
}
