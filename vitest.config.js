import { defineConfig } from 'vitest/config';

export default defineConfig({
  resolve: { alias: { '@': import.meta.dirname } },
  test: {
    include: ['tests/**/*.test.ts'],
    env: { TZ: 'UTC' },
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 60_000, interval: 100 } },
    maxWorkers: 3,
    // As in bin/adpulse.js. Optimising Prisma's WebAssembly anew for each file would take longer than most tests.
    execArgv: ['--liftoff-only'],
  },
});
