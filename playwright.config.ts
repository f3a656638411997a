import { defineConfig } from '@playwright/test';
import { launchOptions } from './tests/e2e/support/chromium';

export default defineConfig({
  testDir: 'tests/e2e',
  workers: 2,
  fullyParallel: true,
  forbidOnly: true,
  timeout: 300_000,
  expect: { timeout: 60_000 },
  reporter: 'list',
  use: {
    launchOptions: launchOptions(),
    // Far from the servers' UTC and the stores' Shanghai, so that a time formatted in the wrong zone shows.
    timezoneId: 'America/New_York',
    locale: 'en-US',
    viewport: { width: 1360, height: 900 },
    actionTimeout: 60_000,
    screenshot: 'only-on-failure',
  },
});
