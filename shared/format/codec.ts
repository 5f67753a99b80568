import { AssetError, damaged } from './asset-error.js';
import { checkDynamics, checkFit } from './check.js';
import { type Dynamics, EXTENSION, FORMAT_VERSION, TARGET_PREFIX, versionOf } from './dynamics.js';
import { bufferViewBytes, type Glb, type GltfJson } from './glb.js';

// In the file, each Float32Array of `Dynamics` is `{ floats: [first, count] }`: a span of one buffer view.

interface StoredDynamics {
  version?: unknown;
  bufferView?: number;
  checksum?: unknown;
}

/** 32-bit FNV-1a. */
function checksum(bytes: Uint8Array): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < bytes.length; i++) hash = Math.imul(hash ^ bytes[i], 0x01000193);
  return hash >>> 0;
}

/** Adds the extension to a GLB whose binary chunk is its only buffer. */
export function embedDynamics({ json, binary }: Glb, dynamics: Dynamics): Glb {
  const arrays: [Float32Array, number][] = [];
  let count = 0;
  const described = JSON.stringify(dynamics, (_, value) => {
    if (!(value instanceof Float32Array)) return value;
    arrays.push([value, count]);
    count += value.length;
    return { floats: [count - value.length, value.length] };
  });
  const byteOffset = Math.ceil(binary.length / 4) * 4;
  const whole = new Uint8Array(byteOffset + count * 4);
  whole.set(binary);
  const floats = new Float32Array(whole.buffer, byteOffset);
  for (const [array, first] of arrays) floats.set(array, first);
  const views = json.bufferViews ?? [];
  const stored = {
    version: versionOf(dynamics),
    bufferView: views.length,
    checksum: checksum(whole.subarray(byteOffset)),
  };
  return {
    binary: whole,
    json: {
      ...json,
      buffers: [{ ...json.buffers?.[0], byteLength: whole.length }],
      bufferViews: [...views, { buffer: 0, byteOffset, byteLength: count * 4 }],
      extensionsUsed: [...(json.extensionsUsed ?? []), EXTENSION],
      extensions: { ...json.extensions, [EXTENSION]: { ...stored, ...JSON.parse(described) } },
    },
  };
}

function explainMissing(json: GltfJson): AssetError {
  const wasBaked =
    json.meshes?.some((mesh) => String(mesh.extras?.targetNames).includes(`${TARGET_PREFIX}0`)) ||
    json.animations?.some(({ channels }) => channels.some(({ extras }) => extras?.supple));
  return new AssetError(
    wasBaked
      ? `The dynamics (${EXTENSION}) were stripped from this file after baking. Run optimizers first, then bake.`
      : `This file has no dynamics (${EXTENSION}). Bake it with \`supple bake\`.`,
  );
}

/** Reads and checks the extension. Nothing is allocated from a number that the file's own length does not back. */
export function extractDynamics(glb: Glb): Dynamics {
  const stored = glb.json.extensions?.[EXTENSION] as StoredDynamics | undefined;
  if (!stored) throw explainMissing(glb.json);
  if (typeof stored.version === 'number' && stored.version > FORMAT_VERSION) {
    throw new AssetError(
      `This asset has format version ${stored.version}, and this Supple reads up to ${FORMAT_VERSION}. Update Supple.`,
    );
  }
  if (stored.version !== 1 && stored.version !== 2) throw damaged('it has no format version');
  const bytes = bufferViewBytes(glb, stored.bufferView);
  if (checksum(bytes) !== stored.checksum) {
    throw new AssetError(
      'The dynamics no longer fit this file: it was damaged, or changed by another tool after baking. Bake it again.',
    );
  }
  const floats = new Float32Array(new Uint8Array(bytes).buffer, 0, bytes.length >> 2);
  if (!floats.every(Number.isFinite)) throw damaged('it holds a number that is not finite');
  const dynamics: Dynamics = JSON.parse(JSON.stringify(stored), (_, value) =>
    Array.isArray(value?.floats) ? floats.subarray(value.floats[0], value.floats[0] + value.floats[1]) : value,
  );
  checkDynamics(dynamics);
  checkFit(dynamics, glb.json);
  return dynamics;
}
