import { expect, test } from 'vitest';
import { maskIp, shortenUser } from '@/server/dashboard/click-log/mask';

test.each([
  ['7', '***'],
  ['937166', '9***6'],
  ['401501121320267725', '401***725'],
  ['😀机器人机器人😀', '😀***😀'],
  ['ip:203.0.113.7', 'ip:203.0.113.*'],
  ['ip:not-an-address', 'ip***ss'],
])('the user %s is masked as %s', (id, masked) => expect(shortenUser(id)).toBe(masked));

test.each([
  ['203.0.113.7', '203.0.113.*'],
  ['2001:db8:1:2::7', '2001:db8:*'],
  ['::1', '0:0:*'],
])('the address %s is masked as %s', (ip, masked) => expect(maskIp(ip)).toBe(masked));
