import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const OFFSET_CHECK = 'if (stale.length > 0) return stale;';

/** Copies the built product into `folder` with its offset check cut out, to show that the verifier notices. */
export function copyWithoutOffsetCheck(root, folder) {
  for (const part of ['bin', 'dist', 'prisma', 'package.json']) {
    cpSync(join(root, part), join(folder, part), { recursive: true });
  }
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'));
  const checking = readdirSync(join(folder, 'dist'))
    .map((name) => join(folder, 'dist', name))
    .filter((file) => file.endsWith('.js') && readFileSync(file, 'utf8').includes(OFFSET_CHECK));
  if (checking.length !== 1) throw new Error(`The build holds "${OFFSET_CHECK}" ${checking.length} times, not once.`);
  writeFileSync(checking[0], readFileSync(checking[0], 'utf8').replace(OFFSET_CHECK, ''));
  return folder;
}
