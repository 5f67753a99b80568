// The picture: a grid of cells under a heading.
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { Blow } from './places.js';
import { type CellSize, project, type View } from './view.js';

/** In pixels. */
const LARGEST = { width: 1900, height: 1300, cellHeight: 260 };
const HEADING = 36;
const GUTTER = 8;
const ARROW = 34;

const COLOURS = { paper: '#dddbd2', rule: '#777', floor: '#bfbdb4', twin: '#6cc3d9', blow: '#e0002a', text: '#222' };
/** Floor lines on each side of the character, a tenth of its size apart. */
const FLOOR_LINES = 4;

function contextOf(width: number, height: number): CanvasRenderingContext2D {
  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  return canvas.getContext('2d', { willReadFrequently: true }) as CanvasRenderingContext2D;
}

/** Each row has two sides, and each side a cell for each time. Drawing goes to the cell last entered. */
export class Sheet {
  readonly cell: CellSize;
  private readonly context: CanvasRenderingContext2D;
  private readonly stencil: CanvasRenderingContext2D;

  constructor(
    rows: number,
    private readonly times: number[],
  ) {
    const width = Math.floor((LARGEST.width - GUTTER) / (2 * times.length));
    const height = Math.min(LARGEST.cellHeight, Math.floor((LARGEST.height - HEADING) / rows));
    this.cell = { width, height };
    this.stencil = contextOf(width, height);
    this.context = contextOf(2 * times.length * width + GUTTER, HEADING + rows * height);
  }

  /** Clears the sheet, and writes its title and the times. */
  begin(title: string): void {
    const { context, times, cell } = this;
    const { width, height } = context.canvas;
    context.fillStyle = COLOURS.paper;
    context.fillRect(0, 0, width, height);
    context.fillStyle = COLOURS.rule;
    context.fillRect((width - GUTTER) / 2, HEADING, GUTTER, height);
    for (let y = HEADING; y < height; y += cell.height) context.fillRect(0, y, width, 1);

    context.font = '13px sans-serif';
    context.fillStyle = COLOURS.text;
    context.fillText(title, 4, 14);
    for (const side of [0, 1])
      for (const [frame, time] of times.entries())
        context.fillText(`${time.toFixed(2)} s`, this.middleOf(side, frame) - 18, HEADING - 5);
  }

  enter(row: number, side: number, frame: number): void {
    const { context } = this;
    const { width, height } = this.cell;
    context.restore();
    context.save();
    context.translate(this.middleOf(side, frame), HEADING + (row + 0.5) * height);
    context.beginPath();
    context.rect(-width / 2, 1 - height / 2, width, height - 1);
    context.clip();
  }

  /** The lines are fixed in the world, so that a sliding foot shows. */
  floor(view: View, level: number, size: number): void {
    const spacing = size / 10;
    const [x, z] = [view.centre.x, view.centre.z].map((value) => Math.round(value / spacing));
    const at = (i: number, k: number) => project(view, new Vector3((x + i) * spacing, level, (z + k) * spacing));
    this.context.strokeStyle = COLOURS.floor;
    for (let line = -FLOOR_LINES; line <= FLOOR_LINES; line++) {
      this.stroke(at(line, -FLOOR_LINES), at(line, FLOOR_LINES));
      this.stroke(at(-FLOOR_LINES, line), at(FLOOR_LINES, line));
    }
  }

  silhouette(image: HTMLCanvasElement): void {
    const { stencil, cell } = this;
    stencil.globalCompositeOperation = 'copy';
    stencil.drawImage(image, 0, 0);
    stencil.globalCompositeOperation = 'source-in';
    stencil.fillStyle = COLOURS.twin;
    stencil.fillRect(0, 0, cell.width, cell.height);
    this.figure(stencil.canvas);
  }

  figure(image: HTMLCanvasElement): void {
    this.context.drawImage(image, -this.cell.width / 2, -this.cell.height / 2);
  }

  /** A dot where the blow lands, and an arrow through it. */
  arrow(view: View, { point, direction }: Blow): void {
    const { context } = this;
    const along = (pixels: number) => project(view, point.add(direction.scale(pixels / view.scale)));
    const [tail, tip] = [along(-ARROW / 2), along(ARROW)];
    const angle = Math.atan2(tip[1] - tail[1], tip[0] - tail[0]);
    const barb = (turn: number) => [tip[0] - 8 * Math.cos(angle + turn), tip[1] - 8 * Math.sin(angle + turn)];
    context.strokeStyle = context.fillStyle = COLOURS.blow;
    context.lineWidth = 2;
    for (const from of [tail, barb(0.5), barb(-0.5)]) this.stroke(from, tip);
    context.beginPath();
    context.arc(...along(0), 4, 0, 2 * Math.PI);
    context.fill();
  }

  caption(text: string): void {
    this.context.font = '10px sans-serif';
    this.context.fillStyle = COLOURS.text;
    this.context.fillText(text, 3 - this.cell.width / 2, this.cell.height / 2 - 3);
  }

  toDataUrl(): string {
    return this.context.canvas.toDataURL('image/png');
  }

  private middleOf(side: number, frame: number): number {
    return (side * this.times.length + frame + 0.5) * this.cell.width + side * GUTTER;
  }

  private stroke(from: number[], to: number[]): void {
    this.context.beginPath();
    this.context.moveTo(from[0], from[1]);
    this.context.lineTo(to[0], to[1]);
    this.context.stroke();
  }
}
