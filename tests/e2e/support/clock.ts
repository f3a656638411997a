import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

let shift = 0;

/** The time at the server under test. The browser keeps the real time, so a page that trusts its own clock fails. */
export const now = () => Date.now() + shift;

export function resetClock() {
  shift = 0;
}

/** A clock for a server: start the server with `env`, and call `set` with an ISO 8601 time before and at will after. */
export function serverClock(folder) {
  const file = join(folder, 'clock');
  return {
    env: {
      CLOCK_FILE: file,
      NODE_OPTIONS: `--require ${JSON.stringify(join(import.meta.dirname, 'shift-clock.cjs'))}`,
    },
    set(time) {
      shift = Date.parse(time) - Date.now();
      writeFileSync(`${file}.next`, String(shift));
      renameSync(`${file}.next`, file);
    },
  };
}
