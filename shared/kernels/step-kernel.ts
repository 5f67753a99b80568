import { forEachHessianCoefficient, pairCount } from '../algebra/quartic.js';
import { decodeEmbedded, roundUp } from './embedded.js';
import { WASM_BASE64 } from './generated/step.js';
import { PANEL_ROWS } from './layout.js';
import { createPlainKernel } from './plain-step.js';

/**
 * Advances `count` bodies of one asset by one step. `table`, `reach`, `bodies` and `scratch` are byte addresses;
 * `bodies` lists the bodies' addresses, and may be reordered. See `layout.ts`.
 */
export type StepFunction = (
  rank: number,
  damping: number,
  table: number,
  reach: number,
  bodies: number,
  count: number,
  scratch: number,
) => void;

/** out = Σ weights[k] × column k, for `count` columns of `rows` floats, a multiple of 16. All by byte address. */
export type CombineFunction = (columns: number, rows: number, count: number, weights: number, out: number) => void;

export interface StepKernel {
  readonly simd: boolean;
  readonly memory: Pick<WebAssembly.Memory, 'buffer' | 'grow'>;
  readonly step: StepFunction;
  readonly combine: CombineFunction;
}

/** The SIMD kernel if it is wanted and this machine can run it, else its plain twin. */
export async function createStepKernel(simd: boolean): Promise<StepKernel> {
  const binary = decodeEmbedded(WASM_BASE64);
  if (!simd || typeof WebAssembly === 'undefined' || !WebAssembly.validate(binary)) return createPlainKernel();
  const memory = new WebAssembly.Memory({ initial: 1 });
  const { instance } = await WebAssembly.instantiate(binary, { env: { memory } });
  return { simd: true, memory, ...(instance.exports as Pick<StepKernel, 'step' | 'combine'>) };
}

function paddedRows(rank: number): number {
  return roundUp(pairCount(rank), 2 * PANEL_ROWS);
}

export function tableWords(rank: number): number {
  return paddedRows(rank) * pairCount(rank);
}

export function scratchWords(rank: number): number {
  return 4 * (2 * rank + 2 + pairCount(rank) + paddedRows(rank));
}

/** Lays an asset's coefficients out as the kernels read them. */
export function writeTable(quartic: Float32Array, rank: number, table: Float32Array): void {
  const columns = pairCount(rank);
  forEachHessianCoefficient(quartic, rank, (row, column, value) => {
    const inPanel = row % PANEL_ROWS;
    table[(row - inPanel) * columns + column * PANEL_ROWS + inPanel] = value;
  });
}
