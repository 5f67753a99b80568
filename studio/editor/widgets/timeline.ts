import { clamp } from '../../../shared/algebra/vector.js';
import { byId, element, track } from '../../viewer/dom.js';
import { snap } from '../recipe/clips.js';
import { followMark, type Mark } from './marks.js';

/** Seconds that an arrow key moves by. */
const NUDGE = 0.04;
const TICK_SPACINGS = [0.1, 0.25, 0.5, 1, 2, 5, 10, 30, 60];
const MOST_TICKS = 9;

/** A ruler with a playhead, and marks to pick and drag. */
export class TimelineWidget {
  time = 0;
  playing = true;
  selected: number | undefined;
  onSeek = () => {};
  onMove = (_index: number, _time: number) => {};
  onDelete = (_index: number) => {};
  private duration = 1;
  private drawn = '';
  private marks: Mark[] = [];
  private readonly ruler = byId('ruler');
  private readonly playhead = byId('playhead');

  constructor() {
    byId('play').onclick = () => this.seek(this.time, !this.playing);
    byId('delete-key').onclick = () => this.selected !== undefined && this.onDelete(this.selected);
    this.ruler.onpointerdown = (event) => {
      this.select(undefined);
      this.seek(this.timeAt(event));
      track(
        event,
        (moved) => this.seek(this.timeAt(moved)),
        () => {},
      );
    };
    this.playhead.onkeydown = (event) => this.nudge(event, this.time, (time) => this.seek(time));
  }

  show(duration: number, marks: Mark[]): void {
    const description = JSON.stringify([duration, marks]);
    if (description === this.drawn) return;
    [this.drawn, this.duration] = [description, duration || 1];
    const spacing = TICK_SPACINGS.find((seconds) => this.duration / seconds < MOST_TICKS) ?? 60;
    const ticks = Array.from({ length: 1 + Math.floor(this.duration / spacing + 1e-6) }, (_, i) =>
      this.placed(element('span', { className: 'tick' }, String(Number((i * spacing).toFixed(2)))), i * spacing),
    );
    const hadFocus = byId('marks').contains(document.activeElement);
    byId('marks').replaceChildren(...marks.map((mark, i) => this.markOf(mark, i)), ...ticks);
    this.select(this.selected === undefined ? undefined : followMark(this.marks, marks, this.selected));
    this.marks = marks;
    if (hadFocus) byId('marks').querySelector<HTMLElement>('[aria-pressed=true]')?.focus();
    this.seek(Math.min(this.time, this.duration), this.playing);
  }

  seek(time: number, playing = false): void {
    [this.time, this.playing] = [time, playing];
    this.placed(this.playhead, time).ariaValueNow = time.toFixed(2);
    byId('play').textContent = playing ? 'Pause' : 'Play';
    byId('time').textContent = `${time.toFixed(2)} s`;
    this.onSeek();
  }

  advance(seconds: number): void {
    if (this.playing) this.seek((this.time + seconds) % this.duration, true);
  }

  select(index: number | undefined): void {
    this.selected = index;
    for (const [i, mark] of byId('marks').querySelectorAll('button').entries()) mark.ariaPressed = String(i === index);
    byId<HTMLButtonElement>('delete-key').disabled = index === undefined;
  }

  private markOf({ time, label }: Mark, index: number): HTMLElement {
    const mark = element(
      'button',
      { type: 'button', className: 'mark', ariaLabel: `${label} at ${time} s` },
      element('span', {}, label),
    );
    mark.onfocus = () => this.select(index);
    mark.onpointerdown = (event) => {
      event.stopPropagation();
      this.select(index);
      let to = time;
      const move = (moved: PointerEvent) => {
        if (to === time && Math.abs(moved.clientX - event.clientX) < 4) return;
        to = this.timeAt(moved);
        this.placed(mark, to);
      };
      track(event, move, (done) => {
        this.placed(mark, time);
        if (done && to !== time) this.onMove(index, to);
        else this.seek(time);
      });
    };
    mark.onkeydown = (event) => {
      if (event.key === 'Delete' || event.key === 'Backspace') this.onDelete(index);
      this.nudge(event, time, (to) => this.onMove(index, to));
    };
    return this.placed(mark, time);
  }

  private nudge({ key }: KeyboardEvent, from: number, go: (time: number) => void): void {
    const side = Number(key === 'ArrowRight') - Number(key === 'ArrowLeft');
    if (side) go(snap(Math.max(0, from + side * NUDGE), this.duration));
  }

  private timeAt({ clientX }: PointerEvent): number {
    const { left, width } = this.ruler.getBoundingClientRect();
    return snap(clamp((clientX - left) / width, 0, 1) * this.duration, this.duration);
  }

  private placed(part: HTMLElement, time: number): HTMLElement {
    part.style.left = `${(100 * time) / this.duration}%`;
    return part;
  }
}
