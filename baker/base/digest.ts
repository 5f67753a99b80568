import { createHash, type Hash } from 'node:crypto';

function feed(hash: Hash, value: unknown): void {
  if (ArrayBuffer.isView(value)) {
    const kind = value instanceof Uint8Array ? 'bytes' : value.constructor.name;
    hash
      .update(`${kind} ${value.byteLength}:`)
      .update(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
  } else if (Array.isArray(value) && value.every((item) => typeof item === 'number')) {
    hash.update(`numbers ${value.length}:`).update(Float64Array.from(value));
  } else if (Array.isArray(value) || value instanceof Map || value instanceof Set) {
    hash.update('[');
    for (const item of value) feed(hash, item);
    hash.update(']');
  } else if (typeof value === 'object' && value !== null) {
    hash.update('{');
    for (const [name, field] of Object.entries(value))
      if (field !== undefined) feed(hash.update(JSON.stringify(name)), field);
    hash.update('}');
  } else {
    hash.update(`${typeof value === 'string' ? JSON.stringify(value) : String(value)},`);
  }
}

/** SHA-256 of plain data, in hexadecimal. The order of fields counts, as it does for a recipe's clips. */
export function digestOf(...values: unknown[]): string {
  const hash = createHash('sha256');
  for (const value of values) feed(hash, value);
  return hash.digest('hex');
}
