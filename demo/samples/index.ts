import { bridge } from './bridge.js';
import { dinosaur } from './dinosaur.js';
import { elephant } from './elephant.js';
import { fish } from './fish.js';
import { flower } from './flower.js';
import { jelly } from './jelly.js';
import { mochi } from './mochi.js';
import { bag, carton, curtain, flag } from './sheets.js';
import { sprout, sproutling } from './sprout.js';

/** Those of Barbič et al. 2009, at about the sizes of its Table 1. */
export const PAPER_SCENES = [dinosaur, flower, fish, elephant, bridge];
export const SAMPLES = [mochi, sprout, ...PAPER_SCENES, jelly, curtain, flag, carton, bag, sproutling];
