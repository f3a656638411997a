// `npm run test:unit`: the tests that need no service and no build. CONTRIBUTING.md has the rule.
import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { filesWithServices } from './tests/support/test-files.ts';
import { projects } from './vitest.config.js';

export default defineConfig({
  test: {
    watch: false,
    maxWorkers: Math.max(3, availableParallelism()),
    projects: projects(
      { runner: 'tests/support/unit/runner.ts', setupFiles: ['tests/support/unit/setup.ts'] },
      filesWithServices(),
    ),
  },
});
