import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, runTool } from '../shell.js';

const SCHEMA = join(ROOT, 'prisma/schema');

/** A Prisma schema has one provider, so the same models are given to Prisma once for each engine. */
export function generateClients() {
  const models = readdirSync(SCHEMA)
    .map((file) => readFileSync(join(SCHEMA, file), 'utf8'))
    .join('\n');
  mkdirSync(join(ROOT, '.cache/prisma'), { recursive: true });
  for (const engine of ['mysql', 'sqlite']) {
    const schema = `.cache/prisma/${engine}.prisma`;
    const header = `
      datasource db {
        provider = "${engine}"
      }
      generator client {
        provider     = "prisma-client"
        output       = "../../server/store/generated/${engine}"
        moduleFormat = "esm"
      }
    `;
    writeFileSync(join(ROOT, schema), header + models);
    runTool('prisma', ['generate', '--no-hints', '--schema', schema]);
  }
}
