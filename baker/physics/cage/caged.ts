import type { Material } from '../elastic/material.js';
import type { Cage } from './cage.js';
import type { Pins } from './pins.js';
import type { Selector } from './selection.js';

export interface Caged extends Material {
  cage: Cage;
  pins: Pins;
  selector: Selector;
}
