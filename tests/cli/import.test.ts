import { appendFileSync, readdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { TIME as T } from '@/tests/input/support';
import { fileWith, lines, LONG_LINES_IN_A_BATCH, longLines, once, stored } from '@/tests/sources/files/support';
import { runCli, spawnCli } from '@/tests/support/process';
import { openRuntime, testEnv } from '@/tests/support/runtime';

test('files and standard input are added up, with rejected lines and known files on stderr', async () => {
  const path = fileWith(`${lines(0, 1).repeat(102)}junk\n`);
  const { code, stdout, stderr } = await runCli(
    ['import', path, '-', path, '--format', 'json'],
    testEnv(),
    gzipSync(lines(1, 3)),
  );
  expect([code, JSON.parse(stdout)]).toEqual([
    0,
    { received: 105, counted: 102, filtered: 2, rejected: 1, impressions: 0, skipped: 0 },
  ]);
  expect(stderr).toMatch(/Rejected clicks.log line 103, "junk".*\n.*--replace.*\nclicks.log was already imported/);
});

test('one file that is not understood leaves nothing stored, not even a store', async () => {
  const env = testEnv();
  const { code, stdout, stderr } = await runCli(
    ['import', fileWith(lines(0, 3)), fileWith('a,b\n1,2', 'other.csv')],
    env,
  );
  expect([code, stdout, readdirSync(env.DATA_DIR)]).toEqual([1, '', []]);
  expect(stderr).toMatch(/^other.csv was not understood.*--columns.*\n$/);
});

test('a dry run shows how the file is read and its first rows, and stores nothing', async () => {
  const [env, path] = [testEnv(), fileWith('when;who;ad;省份\n07/08/2019 02:03;007;a1;江苏\n')];
  const { stdout } = await runCli(
    ['import', path, '--dry-run', '--map', 'time=when,user=who', '--date-order', 'dmy'],
    env,
  );
  expect(stdout).toMatch(/Separator +semicolon\nColumns +time=when, province=省份, user=who, ad=ad\n/);
  expect(stdout).toMatch(/2019-08-07 02:03:00 +Jiangsu +Unknown +007 +a1/);
  expect(readdirSync(env.DATA_DIR)).toEqual([]);
});

test('an import that is killed goes on where it was', async () => {
  const env = testEnv();
  const runtime = await openRuntime(env);
  const count = LONG_LINES_IN_A_BATCH * 4;
  const path = fileWith(longLines(count));
  const { child, ended } = spawnCli(['import', path], env);
  await expect.poll(async () => (await stored(runtime)).received, { interval: 10 }).toBeGreaterThan(0);
  child.kill('SIGKILL');
  await ended;
  const { received: before } = await stored(runtime);
  const { stdout } = await runCli(['import', path, '--format', 'json'], env);
  expect(before + JSON.parse(stdout).received).toBe(count);
  expect(await stored(runtime)).toEqual(once(count));
});

test('a follower ends well on SIGTERM and prints what it added', async () => {
  const [env, path] = [testEnv(), fileWith(`u1 ${T} a1\n`)];
  const runtime = await openRuntime(env);
  const { child, ended } = spawnCli(['import', '--follow', path, '--columns', 'user,time,ad', '--format', 'json'], env);
  onTestFinished(() => void child.kill('SIGKILL'));
  await expect.poll(() => stored(runtime)).toEqual(once(1));
  appendFileSync(path, `u2 ${T} a1\n`);
  await expect.poll(() => stored(runtime)).toEqual(once(2));
  child.kill('SIGTERM');
  const { code, stdout } = await ended;
  expect([code, JSON.parse(stdout).counted]).toEqual([0, 2]);
});

test('a pipe that stays open is counted as it arrives, and is known when it is sent again', async () => {
  const env = testEnv();
  const runtime = await openRuntime(env);
  const start = () => {
    const started = spawnCli(['import', '-', '--format', 'json'], env);
    onTestFinished(() => void started.child.kill('SIGKILL'));
    return started;
  };
  const first = start();
  first.child.stdin.write(lines(0, 3).slice(0, -2));
  await expect.poll(() => stored(runtime)).toEqual(once(2));
  first.child.stdin.write(`1\n${lines(3, 4)}`);
  await expect.poll(() => stored(runtime)).toEqual(once(4));
  first.child.kill('SIGTERM');
  expect(await first.ended).toMatchObject({ code: 0, stdout: expect.stringContaining('"counted":4') });

  const second = start();
  second.child.stdin.write(lines(0, 1));
  await expect.poll(() => second.output.stderr).toContain('starts like a file that was imported before');
  second.child.stdin.end(lines(1, 5));
  expect(JSON.parse((await second.ended).stdout).counted).toBe(1);
  expect(await stored(runtime)).toEqual(once(5));
});
