import { spawn } from 'node:child_process';
import { once } from 'node:events';

/** `output` grows as the command prints, and `ended` resolves to its exit code. */
export function startCommand({ bin, env }, args) {
  const child = spawn(process.execPath, [bin, ...args], { cwd: env.DATA_DIR, env });
  const started = { child, output: '', ended: once(child, 'close').then(([code]) => code) };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (started.output += text));
  return started;
}
