import { defineConfig } from 'vitest/config';
import { TIMER_SCALE } from './tests/support/process.ts';
import { filesWithMocks } from './tests/support/test-files.ts';

export const ALL_TESTS = 'tests/**/*.test.ts';
const STORE_TESTS = 'tests/store/**/*.test.ts';
const withMocks = filesWithMocks();

export const project = ({ env = {}, setupFiles = [], ...settings }) => ({
  resolve: { alias: { '@': import.meta.dirname } },
  test: {
    // Loading the server takes longer than most tests do, so files share their modules unless they mock one.
    isolate: false,
    env: { TZ: 'UTC', ADPULSE_TIMER_SCALE: TIMER_SCALE, ...env },
    setupFiles: ['tests/support/setup.ts', ...setupFiles],
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 60_000, interval: 100 } },
    // As in bin/adpulse.js.
    execArgv: ['--liftoff-only'],
    experimental: { fsModuleCache: true, fsModuleCachePath: '.cache/vitest' },
    ...settings,
  },
});

export default defineConfig({
  test: {
    // More workers than a small machine has cores, because many tests wait for a service.
    maxWorkers: 4,
    globalSetup: ['tests/support/global-setup.ts'],
    projects: [
      project({ name: 'engines', include: [STORE_TESTS], exclude: withMocks, env: { TEST_ON_MARIADB: '1' } }),
      project({ name: 'isolated', include: withMocks, isolate: true }),
      project({
        name: 'shared',
        include: [ALL_TESTS],
        exclude: [STORE_TESTS, ...withMocks],
        env: { TEST_REUSE_DATABASES: '1' },
      }),
    ],
  },
});
