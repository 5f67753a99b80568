// Decodes KTX2 to plain pixels, with the messages of Babylon's own worker, whose decoder would come from a CDN.

interface Ktx2File {
  isValid(): boolean;
  startTranscoding(): boolean;
  getLevels(): number;
  getHasAlpha(): boolean;
  getDFDTransferFunc(): number;
  getImageLevelInfo(level: number, layer: number, face: number): { origWidth: number; origHeight: number };
  transcodeImage(pixels: Uint8Array, level: number, ...others: number[]): boolean;
  close(): void;
  delete(): void;
}

export interface Ktx2Level {
  /** Four bytes for each pixel. */
  data: Uint8Array<ArrayBuffer>;
  width: number;
  height: number;
}

export type Ktx2Reply = { success: true; decodedData: { mipmaps: Ktx2Level[] } } | { success: false; msg: string };

declare function importScripts(url: string): void;
declare function BASIS(): Promise<{ initializeBasis(): void; KTX2File: new (bytes: Uint8Array) => Ktx2File }>;

/** The transcoder's number for 8-bit RGBA, and WebGL's; and KTX's for the sRGB curve. */
const RGBA32 = 13;
const GL_RGBA8 = 0x8058;
const SRGB = 2;
const DAMAGED = 'the KTX2 texture is damaged, or is not Basis Universal';

// The build puts Basis Universal's transcoder beside this file.
importScripts('basis_transcoder.js');
const loading = BASIS().then((basis) => {
  basis.initializeBasis();
  return basis;
});

function levelOf(file: Ktx2File, level: number): Ktx2Level {
  const { origWidth: width, origHeight: height } = file.getImageLevelInfo(level, 0, 0);
  const data = new Uint8Array(4 * width * height);
  // The first layer and face, with all channels.
  if (!file.transcodeImage(data, level, 0, 0, RGBA32, 0, -1, -1)) throw new Error(DAMAGED);
  return { data, width, height };
}

async function decode(bytes: Uint8Array) {
  const file = new (await loading).KTX2File(bytes);
  try {
    if (!file.isValid() || !file.startTranscoding()) throw new Error(DAMAGED);
    return {
      mipmaps: Array.from({ length: file.getLevels() }, (_, level) => levelOf(file, level)),
      transcodedFormat: GL_RGBA8,
      isInGammaSpace: file.getDFDTransferFunc() === SRGB,
      hasAlpha: file.getHasAlpha(),
    };
  } finally {
    file.close();
    file.delete();
  }
}

addEventListener('message', async ({ data: { action, data } }) => {
  if (action !== 'decode') return;
  try {
    const decodedData = await decode(data);
    const transfer = decodedData.mipmaps.map((level) => level.data.buffer);
    postMessage({ action: 'decoded', success: true, decodedData }, { transfer });
  } catch (error) {
    postMessage({ action: 'decoded', success: false, msg: String(error) });
  }
});
