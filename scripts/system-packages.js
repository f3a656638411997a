import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { run } from './shell.js';

const FOLDERS = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
const NOTO_CJK = '/usr/share/fonts/opentype/noto/NotoSansCJK-Regular.ttc';
const has = (command) => FOLDERS.some((folder) => existsSync(join(folder, command)));
const printed = (command, ...args) => spawnSync(command, args, { encoding: 'utf8' }).stdout ?? '';

/** By Debian's name: what it is for, and whether it is here. */
const PACKAGES = {
  'build-essential': ['compiles the SQLite driver', () => has('make') && has('c++')],
  python3: ['compiles the SQLite driver', () => has('python3')],
  'default-jdk-headless': [
    'a JDK, 17 or later, runs Kafka',
    () => Number(/javac (\d+)/.exec(printed('javac', '--version'))?.[1]) >= 17,
  ],
  maven: ['fetches Kafka', () => has('mvn')],
  'mariadb-server': ['the database', () => has('mariadbd') && has('mariadb-install-db')],
  'redis-server': ['the Redis mirror', () => has('redis-server')],
  nginx: ['writes a real access log', () => has('nginx')],
  caddy: ['runs the shipped proxy', () => has('caddy')],
  kcat: ['a second Kafka client', () => has('kcat')],
  openssl: ['makes certificates for TLS', () => has('openssl')],
  'chromium-headless-shell': [
    'the browser; chromium serves too',
    () => Boolean(process.env.CHROMIUM_PATH) || has('chromium-headless-shell') || has('chromium'),
  ],
  'fonts-noto-cjk': [
    'draws Chinese',
    () => process.platform !== 'linux' || existsSync(NOTO_CJK) || printed('fc-list', ':lang=zh') !== '',
  ],
};

/** Installs those of the packages that are missing. Where it may not, it names them and ends this process. */
export function requireSystemPackages(names) {
  const missing = () => [...new Set(names)].filter((name) => !PACKAGES[name][1]());
  if (missing().length > 0 && process.getuid?.() === 0 && has('apt-get')) {
    console.error(`Installing ${missing().join(', ')}…`);
    const env = { DEBIAN_FRONTEND: 'noninteractive' };
    // One unreachable source fails the update, and the install may work all the same.
    spawnSync('apt-get', ['update', '-qq'], { stdio: ['ignore', 2, 2] });
    run('apt-get', ['install', '-y', '-qq', '--no-install-recommends', ...missing()], env);
  }
  const absent = missing();
  if (absent.length === 0) return;
  console.error('These are needed and not installed:');
  for (const name of absent) console.error(`  ${name} (${PACKAGES[name][0]})`);
  console.error(`On Debian: sudo apt-get install ${absent.join(' ')}`);
  process.exit(1);
}
