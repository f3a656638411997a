import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';

const BIN = join(import.meta.dirname, '../../bin/adpulse.js');

/** See `scaled` in server/feature.ts. */
export const TIMER_SCALE = '0.25';

/** Starts the built command with only the given settings, away from any .env. `output` grows as it prints. */
export function spawnCli(args, env) {
  const child = spawn(process.execPath, [BIN, ...args], {
    cwd: import.meta.dirname,
    env: { PATH: process.env.PATH, TZ: 'UTC', ADPULSE_TIMER_SCALE: TIMER_SCALE, ...env },
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  child.stdin.on('error', () => {});
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
  return { child, output, ended };
}

export function runCli(args, env, stdin = '') {
  const { child, ended } = spawnCli(args, env);
  child.stdin.end(stdin);
  return ended;
}

/** Starts `adpulse serve` and resolves once it listens. The caller stops it. */
export async function spawnServer(env, flags = []) {
  const { child, output, ended } = spawnCli(['serve', ...flags], { ...env, LOG_LEVEL: 'info' });
  const url = await new Promise((resolve, reject) => {
    child.stderr.on('data', function look() {
      const found = /AdPulse is at (http[^"\s]+)/.exec(output.stderr);
      if (!found) return;
      child.stderr.off('data', look);
      resolve(found[1]);
    });
    ended.then(({ stderr }) => reject(new Error(`The server ended: ${stderr}`)));
  });
  const stop = (signal = 'SIGTERM') => {
    child.kill(signal);
    return ended;
  };
  return { url, child, output, ended, stop };
}
