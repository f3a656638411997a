// `npm run test:unit`: the quick tests that need no service and no build. CONTRIBUTING.md has the rule.
import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { filesWithMocks, filesWithServices } from './tests/support/test-files.ts';
import { ALL_TESTS, project } from './vitest.config.js';

/** Each of these takes several seconds of processor time, so only `npm test` runs them. */
const SLOW_FILES = [
  'tests/click-log/storing.test.ts',
  'tests/clicks/refusals.test.ts',
  'tests/corrections/recount.test.ts',
  'tests/input/fuzz.test.ts',
  'tests/shop/{load,reports}.test.ts',
  'tests/suspects/signals.test.ts',
];
const withMocks = filesWithMocks();
const leftOut = [...filesWithServices(), ...SLOW_FILES];
const unit = {
  runner: 'tests/support/unit/runner.ts',
  setupFiles: ['tests/support/unit/setup.ts'],
  env: { PROPERTY_RUNS: '2' },
};

export default defineConfig({
  test: {
    watch: false,
    maxWorkers: Math.max(3, availableParallelism()),
    projects: [
      project({ ...unit, name: 'isolated', include: withMocks, exclude: leftOut, isolate: true }),
      project({ ...unit, name: 'shared', include: [ALL_TESTS], exclude: [...leftOut, ...withMocks] }),
    ],
  },
});
