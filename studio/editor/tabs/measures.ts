import { range } from '../../../baker/base/collections.js';
import { percent, short } from '../../../baker/base/wording.js';
import type { SketchMethod } from '../../protocol/calls.js';
import { byId } from '../../viewer/dom.js';
import { Plot } from '../widgets/plot.js';
import type { Sketch } from './sketch.js';

/** The main figure's first. The style sheet gives the figures' labels the same colours. */
const LINES: { method: SketchMethod; label: string; stroke: string }[] = [
  { method: 'optimal', label: 'Optimized', stroke: '#d63c6b' },
  { method: 'pd', label: 'PD', stroke: '#2a6bf2' },
  { method: 'spline', label: 'Spline', stroke: '#77738a' },
];

export const METHODS = LINES.map(({ method }) => method);

/** A method's name, over its effort and its key error. */
export function captionOf(method: SketchMethod, sketch: Sketch): string {
  const flesh = sketch.fleshes.get(method);
  const { label } = LINES[METHODS.indexOf(method)];
  if (!flesh) return label;
  return `${label}\neffort ${short(flesh.effort)}\nkeys ${flesh.keyError < 1e-5 ? 'met' : `off by ${percent(flesh.keyError)}`}`;
}

/** The plots under the timeline. */
export class Measures {
  private readonly effort = new Plot(byId('effort'), LINES, 1e-5, { unit: '', whole: false });
  private readonly keyError = new Plot(byId('key-error'), LINES.slice(0, 1), 1e-3, { unit: '%', whole: true });

  show(sketch: Sketch | undefined): void {
    const efforts = METHODS.map((method) => sketch?.fleshes.get(method)?.efforts);
    const [steps, errors] = [efforts[0]?.length ?? 0, sketch?.keyErrors ?? []];
    this.effort.show(
      range(steps).map((step) => (step * (sketch?.clip.duration ?? 0)) / steps),
      efforts,
    );
    this.keyError.show(range(errors.length), [errors.map((error) => 100 * error)]);
  }
}
