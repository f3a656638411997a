import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { freePort } from '@/scripts/services/service';
import { ImportTotals } from '@/server/sources/files/file-importer';
import { followFile } from '@/server/sources/files/follow/follower';
import { previewFile } from '@/server/sources/files/preview-file';
import { openRuntime, scratchFolder } from '@/tests/support/runtime';

/** Runs deploy/nginx.conf with only its port and its log's folder changed. */
async function startNginx() {
  const [folder, port] = [scratchFolder(), await freePort()];
  const site = readFileSync(join(import.meta.dirname, '../../../deploy/nginx.conf'), 'utf8')
    .replace('listen 8080', `listen 127.0.0.1:${port}`)
    .replaceAll('/var/log/nginx', folder);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${folder};`);
  const main = `daemon off; master_process off; pid ${folder}/pid; events {} http { access_log off; ${temporary.join(' ')}\n${site} }`;
  writeFileSync(join(folder, 'nginx.conf'), main);
  const nginx = spawn('nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], {
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  const closed = once(nginx, 'close');
  onTestFinished(async () => void (nginx.kill(), await closed));
  const get = (target, method = 'GET') => fetch(`http://127.0.0.1:${port}${target}`, { method, redirect: 'manual' });
  await expect.poll(() => get('/').then(({ status }) => status, String)).toBe(404);
  return { nginx, get, log: join(folder, 'adpulse.log') };
}

test("nginx's clicks and impressions are each counted once, through a rotation of its log", async () => {
  const [runtime, { nginx, get, log }] = [await openRuntime(), await startNginx()];
  const [stopping, totals] = [new AbortController(), new ImportTotals()];
  const following = followFile(runtime, log, { signal: stopping.signal, totals });
  onTestFinished(() => (stopping.abort(), following));

  const click = await get('/c?ad_id=71&uid=张三&province=江苏&city=南京&channel=a+b&to=spring&click_time=1563300184');
  expect([click.status, click.headers.get('location')]).toEqual([302, 'https://shop.example.com/spring-sale']);
  const pixel = await get('/i?ad_id=71');
  expect([pixel.headers.get('content-type'), pixel.headers.get('cache-control')]).toEqual(['image/gif', 'no-store']);
  const unlisted = await get('/c?ad_id=71&uid=u1&to=https://elsewhere.example/');
  expect([unlisted.status, unlisted.headers.get('location')]).toEqual([404, null]);
  await get('/c?ad_id=71&uid=u1&to=home', 'HEAD');
  await expect.poll(() => totals.summary).toMatchObject({ counted: 1, impressions: 1, skipped: 2 });
  const [first] = (await previewFile(runtime, log)).clicks;
  expect(first).toMatchObject({ user: '张三', province: 'Jiangsu', city: 'Nanjing', channel: 'a b', ip: '127.0.0.1' });
  expect(new Date(first.time).getUTCFullYear()).not.toBe(2019);

  renameSync(log, `${log}.1`);
  await get('/c?ad_id=71&uid=u2&to=home');
  nginx.kill('SIGUSR1');
  await expect.poll(() => existsSync(log)).toBe(true);
  await get('/c?ad_id=71&to=home');
  await get('/i?ad_id=72');
  const wanted = { received: 3, counted: 3, filtered: 0, rejected: 0, impressions: 2, skipped: 2 };
  await expect.poll(() => totals.summary).toEqual(wanted);
  // One click has no user, and its address is this machine's.
  expect([...totals.notes.keys()]).toEqual([expect.stringContaining("may be a proxy's")]);
});
