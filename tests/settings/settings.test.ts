import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseSettings, SETTING_NAMES } from '@/server/settings';
import { connectionConfig } from '@/server/store/engines/mysql-url';

test('every setting has a default, and an empty one counts as not set', () => {
  expect(parseSettings({ PORT: '', TIME_ZONE: ' ', DATABASE_URL: '' })).toMatchObject({
    HOST: '127.0.0.1',
    PORT: 3000,
    TIME_ZONE: 'UTC',
    DAILY_CLICK_CAP: 100,
    KAFKA_BROKERS: [],
    KAFKA_TOPICS: ['AdClicked'],
    KAFKA_GROUP_ID: 'adpulse',
  });
});

test.each([
  [{ PORT: 'eighty' }, 'PORT must be a whole number from 0 to 65535.'],
  [{ DAILY_CLICK_CAP: '0' }, 'DAILY_CLICK_CAP must be a whole number from 1'],
  [{ TIME_ZONE: 'Asia/Shanghia' }, 'TIME_ZONE must be an IANA name such as Asia/Shanghai, and "Asia/Shanghia" is not.'],
  [{ CURRENCY: 'rmb' }, 'CURRENCY must be an ISO code such as CNY or USD, and "RMB" is not.'],
  [{ DATABASE_URL: 'postgres://me:secret@db/clicks' }, /^DATABASE_URL must look like(?!.*secret)/],
  [{ KAFKA_COLUMNS: 'time,user' }, 'KAFKA_COLUMNS must include ad, unless the ad id is given.'],
  [{ INSTANCE_ROLE: 'worker' }, 'INSTANCE_ROLE must be one of all, web, pipeline, links.'],
])('%j is refused in a sentence', (env, sentence) => {
  expect(() => parseSettings(env)).toThrow(sentence);
});

test.each([
  ['p%40ss%2Fword', 'p@ss/word'],
  ['p@ss', 'p@ss'],
  ['100%', '100%'],
])('the database password %s is read as %s', (written, password) => {
  expect(connectionConfig(`mysql://me:${written}@db/clicks`)).toMatchObject({ host: 'db', port: 3306, password });
});

test('an unknown option in DATABASE_URL is refused, since it may have asked for TLS', () => {
  expect(() => connectionConfig('mysql://me@db/clicks?useSSL=true')).toThrow('has the option "useSSL"');
});

test.each(['docs/settings.md', '.env.example'])('%s names every setting', (file) => {
  const text = readFileSync(file, 'utf8');
  expect(SETTING_NAMES.filter((name) => !new RegExp(`\\b${name}\\b`).test(text))).toEqual([]);
});
