import { serve, siteOf } from '../baker/cli/server.js';
import { buildSite } from './site.js';

const FOLDER = 'demo/site';
const DEFAULT_PORT = 5173;

await buildSite(FOLDER, console.log);
const { url } = await serve(siteOf(FOLDER), Number(process.env.PORT ?? DEFAULT_PORT), process.env.PORT === undefined);
console.log(`The demo is at ${url} (Ctrl+C stops)`);
