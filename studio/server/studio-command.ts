import { say } from '../../baker/cli/console/terminal.js';

const DEFAULT_PORT = 5181;

export async function studioCommand(
  input: string,
  { port, output }: { port?: number; output?: string },
): Promise<void> {
  const [{ Project }, { serveStudio }] = await Promise.all([import('./project.js'), import('./serve-studio.js')]);
  const project = new Project(input, output);
  const { url } = await serveStudio(project, port ?? DEFAULT_PORT, port === undefined);
  say(`The studio for ${project.recipe} is at ${url} (Ctrl+C stops)`);
}
