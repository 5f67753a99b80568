// Runs in the browser: the processor's time for what a game calls.
import { Engine } from '@babylonjs/core/Engines/engine.js';
import { CostMeter, type CostRow, type MEASURES, type Subject } from '../demo/pages/frame-cost.js';

export type Measure = (typeof MEASURES)[number];

async function measureCost(subject: Subject, measure: Measure): Promise<CostRow[]> {
  const engine = new Engine(document.createElement('canvas'));
  // A software renderer would take the processor from the page, so everything is sent but the draw itself.
  engine.drawArraysType = engine.drawElementsType = engine.clear = () => {};
  return (await CostMeter.create(engine, subject))[measure]();
}

Object.assign(window, { measureCost });
