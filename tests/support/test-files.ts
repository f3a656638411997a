import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { globSync } from 'tinyglobby';

const ROOT = resolve(import.meta.dirname, '../..');
/** The modules that start a server, and the one that makes Kafka topics. `service.ts` only has helpers. */
const SERVICE_MODULE = /^(scripts\/services\/(?!service$)|tests\/support\/kafka$)/;

function importsOf(file) {
  const specifiers = [...readFileSync(join(ROOT, file), 'utf8').matchAll(/(?:from|import) '([.@][^']*)'/g)];
  return specifiers.map(([, path]) =>
    (path.startsWith('@/') ? path.slice(2) : relative(ROOT, resolve(ROOT, dirname(file), path))).replaceAll('\\', '/'),
  );
}

function usesService(file, seen = new Set()) {
  if (seen.has(file) || !file.startsWith('tests/') || !existsSync(join(ROOT, file))) return false;
  seen.add(file);
  return importsOf(file).some((path) => SERVICE_MODULE.test(path) || usesService(`${path}.ts`, seen));
}

const files = globSync('tests/**/*.test.ts', { cwd: ROOT });

/** The files that import a service, directly or through a helper. */
export const filesWithServices = () => files.filter((file) => usesService(file));

/** The files that mock a module, and so cannot share their modules with other files. */
export const filesWithMocks = () =>
  files.filter((file) => /\bvi\.(doM|m)ock\(/.test(readFileSync(join(ROOT, file), 'utf8')));
