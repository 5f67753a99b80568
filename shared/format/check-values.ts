// The values checked here come from a file, so their declared types are only a hope.
import { damaged } from './asset-error.js';

export function ensure(sound: boolean, field: string): void {
  if (!sound) throw damaged(`"${field}" is missing or out of range`);
}

export const isFloats = (value: unknown, length: number) => value instanceof Float32Array && value.length === length;
export const isPositive = (value: number) => Number.isFinite(value) && value > 0;
export const isNatural = (value: number) => Number.isFinite(value) && value >= 0;
export const isIndex = (value: number, end: number) => Number.isInteger(value) && value >= 0 && value < end;
export const isList = <T>(list: T[], test: (item: T, index: number) => boolean) =>
  Array.isArray(list) && list.every(test);
