import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openGeoIp } from '@/server/regions/geoip';
import { outcome, TIME as T } from '@/tests/input/support';
import { scratchFolder } from '@/tests/support/runtime';

/** A value in MaxMind's data format. Every size here is under 29, and so fits the control byte. */
function encode(value) {
  if (typeof value === 'string') return [0x40 | Buffer.byteLength(value), ...Buffer.from(value)];
  if (typeof value === 'number') return [0xa1, value];
  if (Array.isArray(value)) return [value.length, 4, ...value.flatMap(encode)];
  return [0xe0 | Object.keys(value).length, ...Object.entries(value).flat().flatMap(encode)];
}

/** An IPv4 database that knows only 192.0.0.0/2: two nodes, of two 24-bit records each. */
function databaseOf(record) {
  const tree = [0, 0, 2, 0, 0, 1, 0, 0, 2, 0, 0, 2 + 16];
  const metadata = {
    node_count: 2,
    record_size: 24,
    ip_version: 4,
    database_type: 'City',
    binary_format_major_version: 2,
    build_epoch: 1,
  };
  const marker = Buffer.from('\xab\xcd\xefMaxMind.com', 'latin1');
  const path = join(scratchFolder(), 'cities.mmdb');
  writeFileSync(path, Buffer.from([...tree, ...Buffer.alloc(16), ...encode(record), ...marker, ...encode(metadata)]));
  return path;
}

test('an address supplies the region only when the click has none', async () => {
  const record = { subdivisions: [{ names: { en: 'Shanxi', 'zh-CN': '陕西' } }], city: { names: { en: 'Xi’an' } } };
  const geoIp = await openGeoIp(databaseOf(record));
  const rows = ['192.0.2.7,', '192.0.2.7,Jiangsu', '10.0.0.1,', 'c000::1,'].map((row) => `${T},u1,a1,${row}`);
  expect(outcome(['time,user,ad,ip,province', ...rows].join('\n'), { geoIp })).toEqual([
    "Shaanxi/Xi'an/u1/a1/192.0.2.7",
    'Jiangsu/Unknown/u1/a1/192.0.2.7',
    'Unknown/Unknown/u1/a1/10.0.0.1',
    'Unknown/Unknown/u1/a1/c000::1',
  ]);
});

test.for([
  [{ country_code: 'CN', state1: 'Jiangsu', state2: '', city: 'Nanjing' }, ['Jiangsu', 'Nanjing']],
  [{ country: 'CN', region: 'Jiangsu', city: 'Nanjing' }, ['Jiangsu', 'Nanjing']],
  [{ country: 'TW', region: 'Taipei', city: 'Taipei' }, ['Taiwan', 'Taipei']],
])('the flat record %j is read', async ([record, region]) => {
  expect((await openGeoIp(databaseOf(record)))('192.0.2.7')).toEqual(region);
});

test('a database with no provinces or cities is refused, naming what it holds', async () => {
  await expect(openGeoIp(databaseOf({ country: { iso_code: 'CN' } }))).rejects.toThrow('its fields are country');
});

test('a file that is no database is refused, naming the setting', async () => {
  await expect(openGeoIp(import.meta.filename)).rejects.toThrow(/GEOIP_DATABASE must be a MaxMind-format/);
});
