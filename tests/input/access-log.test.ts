import { expect, test } from 'vitest';
import { outcome, readText, TIME as T } from './support';

const CLICK = 'Unknown/Unknown/u1/a1/192.0.2.7';
const SHOWN = 'impression Unknown/Unknown/a1';
const WHEN = '17/Jul/2019:02:03:04 +0800';
const PHONE = 'Mozilla/5.0 (iPhone; CPU iPhone OS 17_0 like Mac OS X) Mobile/15E148';
const QUERY = 'uid=u1&ad_id=a1';
const combined = (target, status = 302, method = 'GET') =>
  `192.0.2.7 - - [${WHEN}] "${method} ${target} HTTP/1.1" ${status} 0 "https://example.com/?ad_id=x|y" "${PHONE}"`;

test.each([
  combined(`/click?${QUERY}`),
  `ads.example.com:443 ${combined(`/go?${QUERY}&ts=1700000000&ip=203.0.113.9&83712`, 200)} "-" 0.004`,
  `192.0.2.7 - - [${WHEN}] "GET http://ads.example.com/c?${QUERY} HTTP/1.0" 304 0`,
  `192.0.2.7^A${T / 1000}.000^Aads.example.com^A/log.gif?${QUERY}`,
  `${T / 1000}.000\t192.0.2.7\t/c\t${QUERY}\t200\t${PHONE}`,
  JSON.stringify({ time_local: WHEN, remote_addr: '192.0.2.7', request: `GET /c?${QUERY} HTTP/2.0`, status: 302 }),
  JSON.stringify({ time: T, client_ip: '192.0.2.7', uri: '/c', args: QUERY, status: '200' }),
  JSON.stringify({ '@timestamp': '2020-01-01T00:00:00Z', agent: {}, message: combined(`/c?${QUERY}`) }),
  `time,ip,request_uri,status\n${T},192.0.2.7,/c?${QUERY},302`,
])('%s is a click', (text) => {
  expect(outcome(text)).toEqual([CLICK]);
});

test.each([
  [combined(`/impression?${QUERY}`, 200), SHOWN],
  [combined('/t/pixel.gif?ad=a1', 200), SHOWN],
  [combined(`/t?${QUERY}&event=show`), SHOWN],
  [combined(`/pixel.gif?${QUERY}&e=click`), CLICK],
  [combined(`/click/pixel.gif?${QUERY}`), CLICK],
  [combined('/c?ad_id=a1&uid='), 'Unknown/Unknown/ip:192.0.2.7/a1/192.0.2.7'],
  [combined(`/t?${QUERY}&event=purchase`), 'skipped'],
  [combined('/www/delivery/lg.php?ad=a1', 200), SHOWN],
  [combined('/t/trackImpression?ad=a1', 200), SHOWN],
  [combined('/www/delivery/ti.php?ad=a1', 200), 'skipped'],
  [combined(`/conversion?${QUERY}`), 'skipped'],
  [combined(`/click?${QUERY}`, 404), 'skipped'],
  [combined(`/click?${QUERY}`, 200, 'HEAD'), 'skipped'],
  [combined('/favicon.ico', 200), 'skipped'],
  [combined('*', 200, 'OPTIONS'), 'skipped'],
  [`192.0.2.7 - - [${WHEN}] "\\x16\\x03\\x01" 400 0 "-" "-"`, 'skipped'],
  [JSON.stringify({ time_local: WHEN, status: '502', uid: 'u1', ad_id: 'a1' }), 'skipped'],
  [JSON.stringify({ time_local: WHEN, uid: '-', ad_id: '-' }), 'skipped'],
  [combined('/c?uid=u1&ad_id=__AID__'), 'placeholder_id'],
])('%s is %s', (text, wanted) => {
  expect(outcome(text)).toEqual([wanted]);
});

test('clicks on two paths are noticed, and a condition settles which is the click', () => {
  const log = ['/c', '/landing', '/imp'].map((path) => combined(`${path}?${QUERY}`)).join('\n');
  expect(outcome(log)).toEqual([CLICK, CLICK, SHOWN, 'warning several_paths', 'warning doubtful_path']);
  expect(outcome(log, { clickWhen: 'path=/c' })).toEqual([CLICK, SHOWN, 'skipped']);
  expect(outcome(log, { clickWhen: 'path=/c', impressionWhen: 'path=/landing' })).toEqual([CLICK, SHOWN, 'skipped']);
});

test('a map names parameters, even those that are not used by themselves', () => {
  const line = combined(`/c?oaid=d1&creative=a1&ip=203.0.113.9&ts=${T + 1000}`);
  expect(outcome(line, { map: 'user=oaid,ad=creative,ip=ip,time=ts' })).toEqual([
    'Unknown/Unknown/d1/a1/203.0.113.9/2019-07-16T18:03:05.000Z',
  ]);
});

test.each([
  combined('/c?uid=%E5%BC%A0+3&ad_id=a1&province=%E6%B5%99%E6%B1%9F&city=%BA%BC%D6%DD'),
  combined('/c?uid=\\xE5\\xBC\\xA0%203&ad_id=a1&province=%u6D59%u6C5F&city=\\xE6\\x9D\\xAD\\xE5\\xB7\\x9E'),
  `{"msec":"${T / 1000}.000","uid":"%E5%BC%A0+3","ad":"a1","province":"\\xE6\\xB5\\x99\\xE6\\xB1\\x9F","city":"杭州","x":"\\x22\\\\x22"}`,
  `${T}\t%E6%B5%99%E6%B1%9F\t\\xE6\\x9D\\xAD\\xE5\\xB7\\x9E\t\\xE5\\xBC\\xA0 3\ta1`,
])('the escapes in %s are decoded', (text) => {
  expect(readText(text).clicks).toMatchObject([{ user: '张 3', province: 'Zhejiang', city: 'Hangzhou', time: T }]);
});

test('a request gives its user agent, its device and its optional parameters', () => {
  expect(readText(combined(`/c?${QUERY}&utm_source=mail&gclid=k1`)).clicks).toMatchObject([
    { userAgent: PHONE, device: 'mobile', channel: 'mail', clickId: 'k1' },
  ]);
});

const warningsOf = (lines, options) => readText(lines.join('\n'), options).warnings.map(({ code }) => code);

test("two paths are a doubt only when one visitor's request for one ad reaches both within seconds", () => {
  const first = combined(`/c?${QUERY}`);
  const second = combined(`/go?${QUERY}`);
  for (const other of [second.replace('u1', 'u2'), second.replace('a1', 'a2'), second.replace(':04 ', ':30 ')])
    expect(warningsOf([first, other]), other).toEqual(['several_paths']);
  expect(warningsOf([first, first])).toEqual([]);
  expect(warningsOf([first, combined('/landing?ad_id=a1')])).toContain('doubtful_path');
  expect(warningsOf([first, second].map((line) => line.replace('uid', 't=83712&uid')))).toEqual(['doubtful_path']);
  expect(warningsOf([first, second], { clickWhen: 'path=/c,/go' })).toEqual([]);
});

test('with the ad given, requests for a second path are a doubt', () => {
  const log = [combined('/c?uid=u1'), combined('/logo.png', 200).replace('192.0.2.7', '192.0.2.8')];
  expect(warningsOf(log, { adId: 'a1' })).toEqual(['doubtful_path']);
  expect(outcome(log.join('\n'), { adId: 'a1', clickWhen: 'path=/c' })).toEqual([CLICK, 'skipped']);
});

test.each([`/t?${QUERY}&type=midpoint`, `/t?${QUERY}&event=thirdQuartile`, `/vast/firstQuartile?${QUERY}`])(
  'the video beacon %s is skipped, and a doubt until the clicks are named',
  (target) => {
    expect(outcome(combined(target))).toEqual(['skipped', 'warning unknown_event']);
    expect(outcome(combined(target), { clickWhen: 'path=/c' })).toEqual(['skipped']);
  },
);

const from = (peer, rest = '', query = 'ad_id=a1') => combined(`/c?${query}`).replace('192.0.2.7', peer) + rest;
const balanced = (client) =>
  `h2 2019-07-16T18:03:04.000000Z app/ads/01 ${client} 10.0.1.9:80 0 0 0 302 302 9 9 "GET https://x.example:443/c?ad_id=a1 HTTP/2.0" "${PHONE}" - - arn "10.0.1.9:80" "302"`;

test.each([
  ['a private peer', from('10.0.0.8', ' "203.0.113.1"'), '203.0.113.1'],
  ['a forged first address', from('100.64.0.8', ' "198.51.100.1, 203.0.113.1, 10.0.0.3"'), '203.0.113.1'],
  ['a list without quotes', from('10.0.0.8', ' 198.51.100.1, 203.0.113.1'), '203.0.113.1'],
  ['an office behind its proxy', from('10.0.0.8', ' "192.168.1.5"'), '192.168.1.5'],
  ['a public peer', from('192.0.2.7', ' "203.0.113.1"'), '192.0.2.7', 'shared_address'],
  ['an upstream server', from('10.0.0.8', ' "-" 198.51.100.1:80'), '10.0.0.8', 'shared_address'],
  ['a forwarded address in the query', from('10.0.0.8', '', 'ad_id=a1&xff=203.0.113.1'), '10.0.0.8', 'shared_address'],
  ['IPv6 with a port', balanced('2001:db8:1:2:3:4:5:6:50000'), '2001:db8:1:2:3:4:5:6'],
  ['short IPv6 with a short port', balanced('2001:db8::6:5000'), '2001:db8::6'],
  ["an ad network's server", from('192.0.2.7', '', 'ad_id=a1&ip=203.0.113.1').replace(PHONE, 'Java/17'), '203.0.113.1'],
  ['a browser that passes an address', from('192.0.2.7', '', 'ad_id=a1&ip=203.0.113.1'), '192.0.2.7', 'shared_address'],
])('the visitor behind %s', (_, line, ip, warning) => {
  expect(outcome(line)).toEqual([`Unknown/Unknown/ip:${ip}/a1/${ip}`, ...(warning ? [`warning ${warning}`] : [])]);
});

test("the server's own address can still be asked for", () => {
  const relayed = from('192.0.2.7', '', `${QUERY}&ip=203.0.113.1`).replace(PHONE, '-');
  expect(outcome(relayed, { map: 'ip=remote_addr' })).toEqual([CLICK]);
});

const URI = `/c?${QUERY}`;
const ISO = new Date(T).toISOString();
test.each(
  Object.entries({
    Caddy: (status) => ({
      ts: T / 1000,
      request: {
        remote_ip: '10.0.0.8',
        method: 'GET',
        uri: URI,
        headers: { 'User-Agent': [PHONE], 'X-Forwarded-For': ['192.0.2.7'] },
      },
      user_id: '',
      status,
    }),
    Cloudflare: (status) => ({
      ClientIP: '192.0.2.7',
      ClientRequestURI: URI,
      ClientRequestUserAgent: PHONE,
      EdgeResponseStatus: status,
      EdgeStartTimestamp: ISO,
    }),
    Traefik: (status) => ({
      ClientHost: '192.0.2.7',
      RequestPath: URI,
      'request_User-Agent': PHONE,
      DownstreamStatus: status,
      StartUTC: ISO,
      time: new Date(T + 2000).toISOString(),
    }),
    'Google Cloud': (status) => ({
      timestamp: ISO,
      httpRequest: {
        requestUrl: `https://x.example${URI}`,
        status,
        userAgent: PHONE,
        remoteIp: '192.0.2.7',
        serverIp: '10.0.0.1',
      },
    }),
    Elastic: (status) => ({
      '@timestamp': ISO,
      url: { original: URI },
      source: { ip: '192.0.2.7' },
      user_agent: { original: PHONE },
      http: { response: { status_code: status } },
    }),
    "Fluent Bit's nginx parser": (code) => ({
      date: T / 1000,
      remote: '192.0.2.7',
      host: '-',
      user: '-',
      path: URI,
      code: `${code}`,
      agent: PHONE,
    }),
    "Fluent Bit's Apache parser": (code) => ({
      date: T / 1000,
      host: '192.0.2.7',
      user: '-',
      path: URI,
      code: `${code}`,
      agent: PHONE,
    }),
  }),
)('a log of %s gives the visitor, and skips a failed request', (_, record) => {
  const text = [302, '404.0'].map((status) => JSON.stringify(record(status))).join('\n');
  expect(outcome(text)).toEqual([CLICK, 'skipped']);
  expect(readText(text).clicks[0].userAgent).toBe(PHONE);
});

test.each([' ', '\t'])('a W3C log is in UTC, with %j between its values', (separator) => {
  const head =
    '#Version: 1.0\n#Date: 2019-07-16 18:00:00\n#Fields: date time s-ip cs-uri-stem cs-uri-query c-ip sc-status';
  const row = ['2019-07-16', '18:03:04', '10.0.0.5', '/c', QUERY, '192.0.2.7', 302].join(separator);
  expect(outcome([head, row, head, row].join('\n'))).toEqual([CLICK, CLICK]);
});
