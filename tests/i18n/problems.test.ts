import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { problemMessages } from '@/lib/messages/problems';

/** Commands and settings, whose errors no page shows. */
const NOT_ON_PAGES = /^(generated|.*\/generated|cli|backup|settings|simulator)\//;
const ONLY_IN_COMMANDS = [
  'bad_setting',
  'client_left',
  'cannot_listen',
  'redis_unavailable',
  'backup_misfit',
  'restore_replaced',
  'store_not_empty',
  'key_reused',
  'sqlite_not_built',
  'cannot_export',
  'folder_in_use',
  'no_partition',
];

it('every error that can reach a page has a Chinese sentence', () => {
  const files = readdirSync('server', { recursive: true }).filter(
    (name) => name.endsWith('.ts') && !NOT_ON_PAGES.test(name),
  );
  const codes = files.flatMap((name) =>
    [...readFileSync(`server/${name}`, 'utf8').matchAll(/new AppError\(\s*'(\w+)'/g)].map(([, code]) => code),
  );
  expect(codes.length).toBeGreaterThan(100);
  expect(codes.filter((code) => !problemMessages.zh.codes[code] && !ONLY_IN_COMMANDS.includes(code))).toEqual([]);
});

it('a file is refused only with a Refusal, which must have its Chinese sentence', () => {
  const files = ['server/input', 'server/sources/files']
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name}`))
    .filter((path) => path.endsWith('.ts') && !path.includes('/follow/'));
  expect(files.length).toBeGreaterThan(50);
  expect(files.filter((path) => readFileSync(path, 'utf8').includes('new AppError('))).toEqual([]);
});

it('blocking has one word in Chinese', () => {
  const texts = readdirSync('lib/messages').map((name) => readFileSync(`lib/messages/${name}`, 'utf8'));
  expect(texts.join().match(/拉黑|解禁|解除封禁/g)).toBeNull();
});
