import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    globalSetup: 'test/fixtures/setup.js',
    testTimeout: 240_000,
    hookTimeout: 240_000,
    // The default leaves a core idle, which is half of a small machine.
    maxWorkers: '100%',
    // Files share a process, and so the code that V8 has already compiled.
    isolate: false,
    // The built package runs as Node loads it, which is how users get it and much faster.
    server: { deps: { external: [/\/dist\//] } },
  },
});
