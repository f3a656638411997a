// npm's `prepare` hook, the only one that runs when the package is installed from a git repository. It also runs after
// `npm ci` in a clone and before `npm pack`. Every step of the build is stamped, so none is done twice.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { markDone } from './build/step.js';
import { installAndBuild, PACKAGES } from './prepare.js';
import { ROOT, run } from './shell.js';

const hasTools = ['esbuild', 'prisma', 'tailwindcss'].every((tool) => existsSync(join(ROOT, 'node_modules', tool)));

// So that `npm start` does not install again what was installed by hand.
if (hasTools && ['ci', 'install'].includes(process.env.npm_command)) markDone(PACKAGES);

if (hasTools) run('node', ['scripts/build.js']);
// An install with --omit=dev has nothing to build with, and wants no build. Packing a fresh clone does.
else if (process.env.npm_command === 'pack') await installAndBuild();
