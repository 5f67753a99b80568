export const PAGE_BYTES = 65536;

/** Hexadecimal keeps the bytes aligned, so it gzips a fifth smaller than Base64. */
export function decodeEmbedded(hex: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(hex.match(/../g) ?? [], (digits) => Number.parseInt(digits, 16));
}

/** Grows a memory to at least `bytes`. Views of it must then be made again. */
export function reserve(memory: Pick<WebAssembly.Memory, 'buffer' | 'grow'>, bytes: number): void {
  const missing = bytes - memory.buffer.byteLength;
  if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
}

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}
