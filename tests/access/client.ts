import { once } from 'node:events';
import { request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import excel from 'exceljs';
import { io } from 'socket.io-client';
import { expect, onTestFinished } from 'vitest';
import { ADMIN_TOKEN } from '@/tests/support/store';

export const PASSWORD = 'a-password-for-tests';

/** A workbook is given as its cells, because its bytes hold the time at which it was zipped. */
async function readBody(response) {
  const [bytes, type] = [await buffer(response), response.headers['content-type']];
  if (!/spreadsheet/.test(type)) return /json/.test(type) ? JSON.parse(`${bytes}`) : new TextDecoder().decode(bytes);
  const workbook = await new excel.Workbook().xlsx.load(bytes);
  return workbook.worksheets.map((sheet) => sheet.getSheetValues());
}

/** A caller who sends these headers. It does not use fetch, which will not set Host. */
export function client(url, headers = {}) {
  async function send(method, path, body?, more = {}) {
    const isRaw = typeof body === 'string' || Buffer.isBuffer(body);
    const payload = isRaw ? body : (JSON.stringify(body) ?? '');
    const all = { 'Content-Length': Buffer.byteLength(payload), ...headers, ...more };
    const [response] = await once(request(url, { method, path, headers: all, agent: false }).end(payload), 'response');
    return { status: response.statusCode, headers: response.headers, body: await readBody(response) };
  }

  /** The body of an answer that must be a success. */
  async function ok(method, path, body?) {
    const answer = await send(method, path, body);
    expect(answer.status, `${method} ${path}: ${JSON.stringify(answer.body)}`).toBeLessThan(300);
    return answer.body;
  }

  function connect(transport = 'websocket') {
    const socket = io(url, { transports: [transport], extraHeaders: headers, forceNew: true, reconnection: false });
    onTestFinished(() => void socket.close());
    return socket;
  }
  return { headers, send, ok, connect, get: (path) => ok('GET', path) };
}

export const bearer = (url, token) => client(url, { Authorization: `Bearer ${token}` });
export const adminOf = ({ url }) => bearer(url, ADMIN_TOKEN);

export async function signIn(url, name, password = PASSWORD) {
  const { status, headers } = await client(url).send('POST', '/api/v1/session', { name, password });
  expect(status).toBe(200);
  return client(url, { Cookie: headers['set-cookie'][0].split(';')[0] });
}

export async function newAccount(server, name, role, advertiser?) {
  await adminOf(server).ok('POST', '/api/v1/accounts', { name, role, advertiser, password: PASSWORD });
  return signIn(server.url, name);
}

export async function newToken(server, role, advertiser?, name = role) {
  const { token } = await adminOf(server).ok('POST', '/api/v1/tokens', { name, role, advertiser });
  return bearer(server.url, token);
}

/** Resolves to the first answer to a subscription: a snapshot or a problem. */
export function subscribe(socket, id, view, params = {}) {
  return new Promise((resolve) => {
    for (const event of ['snapshot', 'problem']) socket.on(event, (message) => message.id === id && resolve(message));
    socket.emit('subscribe', { id, view, params });
  });
}

/** The gate reads HOST at each request, so this gives a network's rules to a server that listens on loopback only. */
export function expose({ runtime }) {
  runtime.settings.HOST = '0.0.0.0';
}

/** Every row of a route, read a few at a time. */
export async function allPages(caller, path, limit) {
  const rows = [];
  for (let cursor = ''; cursor !== null;) {
    const page = await caller.get(`${path}${path.includes('?') ? '&' : '?'}limit=${limit}&cursor=${cursor}`);
    rows.push(...page.rows);
    cursor = page.next;
  }
  return rows;
}

export function heard(socket, event) {
  return new Promise((resolve) => socket.once(event, resolve));
}
