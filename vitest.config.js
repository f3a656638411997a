import { defineConfig } from 'vitest/config';
import { TIMER_SCALE } from './tests/support/process.ts';
import { filesWithMocks } from './tests/support/test-files.ts';

const STORE_TESTS = 'tests/store/**/*.test.ts';

/** The projects that run the test files, but for `leftOut`. */
export function projects(settings = {}, leftOut = []) {
  const withMocks = filesWithMocks();
  const project = (name, include, { exclude = [], env = {}, isolate = false }) => ({
    resolve: { alias: { '@': import.meta.dirname } },
    test: {
      name,
      include,
      exclude: [...exclude, ...leftOut],
      // Loading the server takes longer than most tests do, so files share their modules unless they mock one.
      isolate,
      env: { TZ: 'UTC', ADPULSE_TIMER_SCALE: TIMER_SCALE, ...env },
      testTimeout: 120_000,
      hookTimeout: 120_000,
      expect: { poll: { timeout: 60_000, interval: 100 } },
      // As in bin/adpulse.js.
      execArgv: ['--liftoff-only'],
      experimental: { fsModuleCache: true, fsModuleCachePath: '.cache/vitest' },
      ...settings,
      setupFiles: ['tests/support/setup.ts', ...(settings.setupFiles ?? [])],
    },
  });
  return [
    project('engines', [STORE_TESTS], { exclude: withMocks, env: { TEST_ON_MARIADB: '1' } }),
    project('isolated', withMocks, { isolate: true }),
    project('shared', ['tests/**/*.test.ts'], {
      exclude: [STORE_TESTS, ...withMocks],
      env: { TEST_REUSE_DATABASES: '1' },
    }),
  ];
}

export default defineConfig({
  test: {
    // More workers than the cores of a small machine, because many tests wait for a service.
    maxWorkers: 4,
    globalSetup: ['tests/support/global-setup.ts'],
    projects: projects(),
  },
});
