export const PAGE_BYTES = 65536;

export function decodeEmbedded(base64: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
}

/** Grows a memory to at least `bytes`. Views of it must then be made again. */
export function reserve(memory: Pick<WebAssembly.Memory, 'buffer' | 'grow'>, bytes: number): void {
  const missing = bytes - memory.buffer.byteLength;
  if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
}

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}
