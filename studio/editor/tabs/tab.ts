import type { Gesture, Pointer } from '../view/viewport.js';
import type { Sections } from '../widgets/panel.js';

/** One step of the work. Only the open tab is called. */
export interface Tab {
  readonly title: string;
  /** Each tool's hint, by its name; or the tab's only hint. */
  tools(): Record<string, string> | string;
  /** The one in hand. */
  tool: string;
  panel(): Sections;
  /** When it opens, and whenever the server has answered for a new text. */
  open(): void;
  close?(): void;
  /** After any change, to bring the view up to date. */
  draw?(): void;
  /** When a bake has got further. */
  found?(): void;
  frame?(seconds: number): void;
  press?(pointer: Pointer): Gesture | undefined;
  /** Whether the tool in hand shows the brush under the pointer. */
  brushes?(): boolean;
  /** Whether that is a grip, which is centred on a vertex, and not a dab. */
  readonly grips?: boolean;
}
