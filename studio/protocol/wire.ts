// JSON in which typed arrays travel as base 64. It runs in the page too.
import type { ReplyLine } from './calls.js';

const ARRAYS = { Float32Array, Uint32Array, Uint8Array };

export function encodeLine(line: ReplyLine): string {
  // A buffer's own `toJSON` has been applied to the second argument, so the field is read again.
  function pack(this: Record<string, unknown>, field: string): unknown {
    const value = this[field];
    if (!ArrayBuffer.isView(value)) return value;
    const [kind] = Object.entries(ARRAYS).find(([, type]) => value instanceof type) ?? [];
    return { $array: kind, base64: Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64') };
  }
  return `${JSON.stringify(line, pack)}\n`;
}

export function decodeLine(text: string): ReplyLine {
  return JSON.parse(text, (_, value) => {
    if (!value?.$array) return value;
    const characters = atob(value.base64);
    const bytes = new Uint8Array(characters.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
    return new ARRAYS[value.$array as keyof typeof ARRAYS](bytes.buffer);
  });
}
