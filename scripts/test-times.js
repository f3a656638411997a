// The time of each test file. Vitest and Playwright write it through this reporter, and `npm test` sums it up.
import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { ROOT } from './shell.js';

const NAME = '.cache/test-times.txt';
const FILE = join(ROOT, NAME);
const SLOWEST = 10;

const record = (path, ms) => appendFileSync(FILE, `${ms / 1000}\t${relative(ROOT, path)}\n`);

export default class TimesReporter {
  /** Called by Vitest. */
  onTestModuleEnd(module) {
    const { collectDuration, duration } = module.diagnostic();
    record(module.moduleId, collectDuration + duration);
  }

  /** Called by Playwright. */
  onTestEnd(test, { duration }) {
    record(test.location.file, duration);
  }
}

export function clearTimes() {
  mkdirSync(dirname(FILE), { recursive: true });
  writeFileSync(FILE, '');
}

/** Leaves one line for each file, slowest first, and prints the first few. */
export function reportTimes() {
  const times = new Map();
  for (const line of readFileSync(FILE, 'utf8').split('\n').filter(Boolean)) {
    const [seconds, path] = line.split('\t');
    times.set(path, (times.get(path) ?? 0) + Number(seconds));
  }
  const lines = [...times]
    .sort(([, a], [, b]) => b - a)
    .map(([path, seconds]) => `${seconds.toFixed(1).padStart(6)} s  ${path}\n`);
  writeFileSync(FILE, lines.join(''));
  process.stderr.write(`\nThe slowest files (${NAME} has them all):\n${lines.slice(0, SLOWEST).join('')}`);
}
