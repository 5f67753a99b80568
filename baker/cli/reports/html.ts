// One page with no script and nothing to fetch, so that it opens from any CI system's artifacts.

import type { ClipReport, ClipTrace } from '../../base/report.js';
import { percent, short } from '../../base/wording.js';
import type { Outcome } from '../batch/run-item.js';
import { FRAMES } from '../pictures/filmstrip.js';
import { EDGE } from '../pictures/raster.js';
import { hitSummary } from './hit-summary.js';
import { type Markup, markup } from './markup.js';

const STYLE = markup`
  body { max-width: 900px; margin: auto; padding: 16px; font: 15px/1.45 system-ui, sans-serif; color: #2d2a3e; overflow-wrap: anywhere }
  h2 { margin: 36px 0 4px; border-top: 1px solid #d5cfe8; padding-top: 16px }
  h3 { margin: 20px 0 0 } p { margin: 4px 0 } a { color: inherit }
  img { max-width: 100%; height: auto; background: #e9e4f0; border-radius: 8px }
  .plots { display: flex; flex-wrap: wrap; gap: 12px } figure { flex: 1 1 220px; margin: 0; font-size: 13px }
  svg { width: 100%; height: 60px; border: solid #aaa; border-width: 0 0 1px 1px }
  polyline { fill: none; stroke: #e8577f; stroke-width: 2; vector-effect: non-scaling-stroke }
  .failed { color: #b3123c } .warning { color: #8a5a00 }`;

/** `logarithmic` spreads the values from the least to the greatest; otherwise the plot starts at zero. */
function plot(caption: string, values: readonly number[], logarithmic = false): Markup {
  const heights = values.map((value) => (logarithmic ? Math.log(Math.max(value, 1e-30)) : value));
  const [low, high] = [logarithmic ? Math.min(...heights) : 0, Math.max(...heights)];
  const points = heights.map(
    (height, i) =>
      `${((100 * i) / Math.max(1, heights.length - 1)).toFixed(1)},${(98 - (96 * (height - low)) / (high - low || 1)).toFixed(1)}`,
  );
  return markup`<figure><svg viewBox="0 0 100 100" preserveAspectRatio="none" role="img" aria-label="${caption}"><polyline points="${points.join(' ')}"/></svg><figcaption>${caption}</figcaption></figure>`;
}

function clipSection(clip: ClipReport, { errors, efforts, objectives }: ClipTrace, strip?: Uint8Array): Markup {
  const source = strip && `data:image/png;base64,${Buffer.from(strip).toString('base64')}`;
  return markup`<h3>${clip.name}</h3>
<p>${short(clip.duration)} s${clip.loop && ', loops'}; keys within ${percent(clip.keyError)} of size; volume within ${percent(clip.volumeChange)}</p>
${source && markup`<img src="${source}" width="${FRAMES * EDGE}" height="${EDGE}" alt="Frames of ${clip.name}">`}
<div class="plots">${[
    plot(`Replay error over time, up to ${percent(clip.replayError)} of size`, errors),
    plot(`Effort over time, ${short(clip.effort)} in all`, efforts),
    plot(`Convergence to ${short(clip.objective)} in ${clip.iterations} iterations`, objectives, true),
  ]}</div>`;
}

function assetSection({ item, report, failure, warnings, traces = [], strips = [] }: Outcome, index: number): Markup {
  const facts =
    report &&
    `${short(report.bytes / 1e6)} MB, rank ${report.rank}, ${report.cage.tetrahedra} tetrahedra, lowest mode ${short(report.frequencies[0])} Hz; ${hitSummary(report.hits)}`;
  return markup`<h2 id="asset-${index}">${item.input}</h2>
${failure?.message.split('\n').map((line) => markup`<p class="failed">${line}</p>`)}
${warnings.map((warning) => markup`<p class="warning">${warning}</p>`)}
<p>${facts}</p>
${report?.clips.map((clip, i) => clipSection(clip, traces[i], strips[i]))}`;
}

export function htmlOf(outcomes: readonly Outcome[], summary: string): string {
  const links = outcomes.map(
    ({ item, failure }, i) =>
      markup`<li><a href="#asset-${i}">${item.input}</a>${failure && markup` <b class="failed">failed</b>`}</li>`,
  );
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Supple bake</title><link rel="icon" href="data:,"><style>${STYLE}</style></head>
<body><h1>Supple bake</h1><p>${summary}</p><ul>${links}</ul>
${outcomes.map(assetSection)}
</body></html>
`.text;
}
