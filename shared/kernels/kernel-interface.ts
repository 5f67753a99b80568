/** Advances `count` bodies of one asset by one step. `bodies` lists them, and may be reordered. All by byte address. */
export type StepFunction = (asset: number, bodies: number, count: number) => void;

/** out = Σ weights[k] × column k, for `count` columns of `rows` floats, a multiple of 16. All by byte address. */
export type CombineFunction = (columns: number, rows: number, count: number, weights: number, out: number) => void;

export interface StepKernel {
  readonly simd: boolean;
  readonly memory: Pick<WebAssembly.Memory, 'buffer' | 'grow'>;
  readonly step: StepFunction;
  readonly combine: CombineFunction;
}
