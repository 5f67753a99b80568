/** Advances `count` bodies of one asset by one step. `bodies` lists them, and may be reordered. All by byte address. */
export type StepFunction = (asset: number, bodies: number, count: number) => void;

/** out = Σ weights[k] × column k, for `count` columns of `rows` floats, a multiple of 16. All by byte address. */
export type CombineFunction = (columns: number, rows: number, count: number, weights: number, out: number) => void;

/** Each takes the byte address of a `Rig`; see `assembly/rig.ts`. Their twins are in `../rig`. */
export interface RigKernel {
  /** From its local transforms to its posed bones. */
  updatePose(rig: number): void;
  /** From those and its deviation to its joints' motions, and from these to its drawn bones or its nodes' motions. */
  turnJoints(rig: number): void;
  moveBones(rig: number): void;
  moveLocals(rig: number): void;
  /** These two go by the drawn bones and its shape. */
  placeProbes(rig: number, probes: number, out: number): void;
  findProbes(rig: number): void;
  findPlacedProbes(rig: number, placed: number): void;
  reducePush(rig: number): void;
}

export interface StepKernel {
  readonly simd: boolean;
  readonly memory: Pick<WebAssembly.Memory, 'buffer' | 'grow'>;
  readonly step: StepFunction;
  readonly combine: CombineFunction;
  /** Only with SIMD. */
  readonly rig?: RigKernel;
}
