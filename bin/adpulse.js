#!/usr/bin/env node
// Plain enough for an old Node to parse, so that it can say what is wrong.
import { existsSync } from 'fs';
import v8 from 'v8';

const [major, minor] = process.versions.node.split('.').map(Number);
const cli = new URL('../dist/cli.js', import.meta.url);

if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`AdPulse needs Node.js 20.19 or later, and this is ${process.versions.node}.`);
  process.exit(1);
}
if (!existsSync(cli)) {
  console.error('AdPulse is not built yet: run "npm run build" first.');
  process.exit(1);
}
// Optimising Prisma's WebAssembly costs each thread about 40 MB, and raw SQL hardly runs it.
v8.setFlagsFromString('--liftoff-only');
import(cli.href);
