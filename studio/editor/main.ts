// The page of `supple studio`.
import './no-eval.js';
import '../viewer/ktx2.js';
import { byId } from '../viewer/dom.js';
import { Disk } from './disk.js';
import { claimBackup, thisTab } from './recipe/backup.js';
import { RecipeStore } from './recipe/store.js';
import { Shell } from './shell.js';
import { call } from './state/api.js';
import { Studio } from './state/studio.js';
import { Work } from './state/work.js';
import { BodyTab } from './tabs/body.js';
import { MotionTab } from './tabs/motion.js';
import { PlayTab } from './tabs/play.js';
import { PoseTab } from './tabs/pose.js';
import { TextTab } from './tabs/text.js';
import { Viewport } from './view/viewport.js';
import { Notices } from './widgets/notices.js';

const notices = new Notices(byId('notices'));
const work = new Work(notices);
work.onLost = () => notices.show('server', { text: 'The server is gone. Start `supple studio` again, and reload.' });

void work.start('start', async () => {
  const { recipe, output, saved, files } = await call('status', {});
  const text = saved ?? (await call('template', {}));
  const { backup, waiting } = await claimBackup(recipe, thisTab);
  const store = new RecipeStore(recipe, { text, base: saved }, backup);
  if (waiting > 0)
    notices.show('waiting', {
      kind: 'warning',
      text: 'A tab that is now closed left other unsaved work. Open this address in a new tab to see it.',
    });
  const studio = new Studio(store, new Viewport(), notices, work);
  const [body, pose, motion, play] = [
    new BodyTab(studio),
    new PoseTab(studio),
    new MotionTab(studio),
    new PlayTab(studio),
  ];
  new Shell(studio, [body, pose, motion, play, new TextTab(studio)], new Disk(studio, output, files));
  // For the browser's console.
  Object.assign(window, { supple: { scene: studio.viewport.stage.scene, studio, pose, motion, play } });
});
