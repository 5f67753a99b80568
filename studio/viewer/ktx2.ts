// Import this once, and a page shows KTX2 textures with no network.
import { KhronosTextureContainer2 } from '@babylonjs/core/Misc/khronosTextureContainer2.js';
import { AutoReleaseWorkerPool } from '@babylonjs/core/Misc/workerPool.js';
import type { Ktx2Reply } from './ktx2-worker.js';

const WORKERS = 2;

const pool = new AutoReleaseWorkerPool(WORKERS, async () => new Worker('ktx2-worker.js'));
KhronosTextureContainer2.WorkerPool = pool;

/** An image of any kind that a glTF file may hold. */
export async function bitmapOf(bytes: Uint8Array): Promise<ImageBitmap> {
  if (!KhronosTextureContainer2.IsValid(bytes)) return createImageBitmap(new Blob([bytes as BlobPart]));
  const reply = await new Promise<Ktx2Reply>((resolve, reject) =>
    pool.push((worker, release) => {
      const settle = (outcome: () => void) => {
        Object.assign(worker, { onmessage: null, onerror: null });
        outcome();
        release();
      };
      worker.onmessage = ({ data }) => settle(() => resolve(data));
      worker.onerror = (error) => settle(() => reject(error));
      worker.postMessage({ action: 'decode', data: bytes });
    }),
  );
  if (!reply.success) throw new Error(reply.msg);
  const [{ data, width, height }] = reply.decodedData.mipmaps;
  return createImageBitmap(new ImageData(new Uint8ClampedArray(data.buffer), width, height));
}
