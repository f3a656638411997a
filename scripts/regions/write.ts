// npx tsx scripts/regions/write.ts
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { buildList } from './build-list';

const filepath = join(import.meta.dirname, '../../server/regions/list.json');
writeFileSync(filepath, await format(JSON.stringify(buildList()), { ...(await resolveConfig(filepath)), filepath }));
