#!/usr/bin/env node
import './check-node.js';
import { existsSync } from 'fs';
import v8 from 'v8';

const cli = new URL('../dist/cli.js', import.meta.url);

if (!existsSync(cli)) {
  console.error('AdPulse is not built yet: run "npm run build" first.');
  process.exit(1);
}
// Optimising Prisma's WebAssembly costs each thread about 40 MB, and raw SQL hardly runs it.
v8.setFlagsFromString('--liftoff-only');
import(cli.href);
