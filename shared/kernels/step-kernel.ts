import { formEntry, formLength } from '../algebra/strain-forms.js';
import type { Dynamics } from '../format/dynamics.js';
import { decodeEmbedded, roundUp } from './embedded.js';
import { WASM_HEX } from './generated/runtime.js';
import type { RigKernel, StepKernel } from './kernel-interface.js';
import { FORM_GROUP, PANEL_ROWS } from './layout.js';
import { createPlainKernel } from './plain-step.js';

let hasWarned = false;

/** The SIMD kernel if it is wanted and this machine can run it, else its plain twin. */
export async function createStepKernel(simd: boolean): Promise<StepKernel> {
  const binary = decodeEmbedded(WASM_HEX);
  if (!simd || typeof WebAssembly === 'undefined' || !WebAssembly.validate(binary)) return createPlainKernel();
  const memory = new WebAssembly.Memory({ initial: 1 });
  try {
    const { instance } = await WebAssembly.instantiate(binary, { env: { memory } });
    const exports = instance.exports as unknown as StepKernel & RigKernel;
    return { simd: true, memory, step: exports.step, combine: exports.combine, rig: exports };
  } catch {
    if (!hasWarned)
      console.warn(
        "Supple may not compile WebAssembly here, and takes a slower step. Add 'wasm-unsafe-eval' to the page's Content Security Policy.",
      );
    hasWarned = true;
    return createPlainKernel();
  }
}

/** How many forms the kernels see. */
export function paddedFormCount(forms: Float32Array, rank: number): number {
  return roundUp(forms.length / formLength(rank), FORM_GROUP);
}

type Strained = Pick<Dynamics, 'forms' | 'rank' | 'prestressed'>;

/**
 * The part of the geometric stiffness that a step assembles, in multiples of four. It only guides Newton's method, and
 * under light stress the slower half of the modes and their own strains do that as well, a fifth faster.
 */
export function stressedPart({ forms, rank, prestressed }: Strained): { modes: number; forms: number } {
  const all = roundUp(rank, 4);
  return prestressed
    ? { modes: all, forms: paddedFormCount(forms, rank) }
    : { modes: Math.min(all, roundUp(Math.max(8, rank / 2), 4)), forms: all };
}

/** Room for what `iterate` in `assembly/step.ts` lays out: vectors, the strains' derivative, and two padded matrices. */
export function scratchWords(rank: number, formCount: number): number {
  return 4 * ((rank + 5) * formCount + 2 * (rank + 7) * (rank + 6));
}

function inPanels(rows: number, columns: number, entry: (row: number, column: number) => number): Float32Array {
  const table = new Float32Array(roundUp(rows, PANEL_ROWS) * columns);
  for (let row = 0; row < rows; row++) {
    const inPanel = row % PANEL_ROWS;
    for (let column = 0; column < columns; column++)
      table[(row - inPanel) * columns + column * PANEL_ROWS + inPanel] = entry(row, column);
  }
  return table;
}

/** The table that takes z to each (Q_i z)[a], as [a][i]. */
export function formTable(forms: Float32Array, rank: number): Float32Array {
  const count = paddedFormCount(forms, rank);
  return inPanels(rank * count, rank, (row, b) => formEntry(forms, rank, row % count, Math.floor(row / count), b));
}

/** The table that takes the stresses to Σ stress_i Q_i, as the tiles of its lower triangle: four rows by two columns. */
export function tiledTable(strained: Strained): Float32Array {
  const { forms, rank } = strained;
  const stressed = stressedPart(strained);
  const places: number[][] = [];
  for (let a = 0; a < stressed.modes; a += 4) {
    for (let b = 0; b < a + 4; b += 2) for (let n = 0; n < 8; n++) places.push([a + (n >> 1), b + (n & 1)]);
  }
  return inPanels(places.length, stressed.forms, (row, i) => formEntry(forms, rank, i, places[row][0], places[row][1]));
}
