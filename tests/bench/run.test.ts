import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { execute } from '@/scripts/services/service';
import { scratchFolder } from '@/tests/support/runtime';

test("the benchmark's own side runs, and its recount agrees with what was stored", { timeout: 300_000 }, async () => {
  const out = join(scratchFolder(), 'figures.json');
  const flags = ['--no-peers', '--shapes', 'narrow', '--clicks', '20000', '--runs', '1', '--out', out];
  await execute('npm', ['run', 'bench', '--', 'throughput', ...flags]);
  const { adpulse } = JSON.parse(readFileSync(out, 'utf8')).throughput.narrow;
  expect(adpulse.differences).toEqual([]);
  expect(adpulse.clicksPerSecond).toBeGreaterThan(0);
});
