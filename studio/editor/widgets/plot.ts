import uPlot from 'uplot';
import { short } from '../../../baker/base/wording.js';

const HEIGHT = 118;
const FONT = '11px system-ui, sans-serif';

/** No more than four powers of ten. */
function powersBetween(_: uPlot, __: number, least: number, most: number): number[] {
  const [first, last] = [least, most].map((value) => Math.round(Math.log10(value)));
  const stride = Math.max(1, Math.ceil((last - first) / 3));
  return Array.from({ length: 1 + Math.floor((last - first) / stride) }, (_, i) => Number(`1e${first + i * stride}`));
}

/** Lines on a logarithmic scale, as wide as their container. Values under `floor` are drawn on it. */
export class Plot {
  private readonly plot: uPlot;

  constructor(
    container: HTMLElement,
    lines: { label: string; stroke: string }[],
    private readonly floor: number,
    { unit, whole }: { unit: string; whole: boolean },
  ) {
    const labels = (_: uPlot, values: number[]) =>
      values.map((value) => `${Math.abs(Math.log10(value)) > 3.5 ? value.toExponential(0) : short(value)}${unit}`);
    this.plot = new uPlot(
      {
        width: 200,
        height: HEIGHT,
        legend: { show: false },
        cursor: { show: false },
        scales: {
          x: { time: false },
          y: { distr: 3, range: (_, least, most) => uPlot.rangeLog(least ?? 1, most ?? 10, 10, true) },
        },
        axes: [
          { font: FONT, size: 24, gap: 0, ...(whole ? { incrs: [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000] } : {}) },
          {
            font: FONT,
            size: 54,
            splits: powersBetween,
            filter: (_, all) => all,
            values: labels,
            grid: { show: false },
            ticks: { show: false },
          },
        ],
        series: [
          {},
          ...lines.map((line) => ({ ...line, width: 2, points: { show: whole, size: 5, fill: line.stroke } })),
        ],
      },
      [[], ...lines.map(() => [])],
      container,
    );
    new ResizeObserver(
      () => container.clientWidth > 0 && this.plot.setSize({ width: container.clientWidth, height: HEIGHT }),
    ).observe(container);
  }

  /** A line may be left out. */
  show(across: number[], lines: (number[] | undefined)[]): void {
    const rows = lines.map((values) =>
      across.map((_, i) => (Number.isFinite(values?.[i]) ? Math.max(this.floor, values?.[i] ?? 0) : null)),
    );
    this.plot.setData([across, ...rows]);
  }
}
