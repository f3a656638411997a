import { AppError, messageOf } from '@/server/errors';

/** `conflict`: it lost to another writer and was rolled back. `unavailable`: the database cannot work just now. */
export type Failure = 'conflict' | 'unavailable' | 'other';

const anyOf = (codes: Record<string, string>): RegExp => new RegExp(`^(${Object.values(codes).join('|')})$`);

const DUPLICATE_KEY = '1062';
const CONFLICT = anyOf({
  deadlock: '1213',
  lockTimeout: '1205',
  rowChanged: '1020',
  lostToAnotherGroupMember: '3101',
  sqlite: 'SQLITE_(BUSY|LOCKED).*',
});
const DISK_FAILURE = /^(1021|1114|SQLITE_(FULL|IOERR|READONLY).*|ENOSPC)$/;
const MYSQL_DOWN = anyOf({
  diskOrTableFull: '1021|1030|1114|1180',
  shutdown: '1053',
  tooManyConnections: '1040|1203',
  network: '115\\d|116[01]',
  killed: '1317|1927',
  readOnly: '1290|1792|1836',
  statementBinlog: '1665',
  timedOut: '4031',
  galeraNodeNotReady: '1047',
  tooLargeOrOutsideTheGroup: '3100|3231',
  proxyHasNoServer: '9001',
  driver: '45\\d{3}',
});
const SQLITE_DOWN = /^SQLITE_(FULL|IOERR|CANTOPEN|READONLY|NOMEM)/;
const NETWORK_OR_PRISMA_DOWN =
  /^(E(CONN\w+|PIPE|TIMEDOUT|NOTFOUND|AI_AGAIN|\w+UNREACH|NOSPC)|P10(01|02|08|17)|P202[48])$/;

interface Wrapped {
  code?: unknown;
  errno?: unknown;
  originalCode?: unknown;
  originalMessage?: unknown;
  cause?: unknown;
  meta?: { driverAdapterError?: unknown };
}

/** Prisma wraps the driver's error in up to three others. */
function layers(error: unknown): Wrapped[] {
  if (typeof error !== 'object' || error === null) return [];
  const layer: Wrapped = error;
  return [layer, ...layers(layer.meta?.driverAdapterError ?? layer.cause)];
}

/** Makes `Store.write` roll the transaction back and run it again. */
export class LostRace extends Error {}

export function codesOf(error: unknown): string[] {
  return layers(error).flatMap((layer) => [layer.originalCode, layer.errno, layer.code].map(String));
}

/** For an INSERT whose key was just seen to be free: if another writer took it meanwhile, the transaction runs again. */
export function retryIfTaken(error: unknown): never {
  throw codesOf(error).includes(DUPLICATE_KEY) ? new LostRace('another writer was first') : error;
}

export function classify(error: unknown): Failure {
  if (error instanceof LostRace) return 'conflict';
  if (error instanceof AppError) return 'other';
  const codes = codesOf(error);
  const has = (pattern: RegExp): boolean => codes.some((code) => pattern.test(code));
  if (has(CONFLICT)) return 'conflict';
  return [MYSQL_DOWN, SQLITE_DOWN, NETWORK_OR_PRISMA_DOWN].some(has) ? 'unavailable' : 'other';
}

export function isDiskFailure(error: unknown): boolean {
  return codesOf(error).some((code) => DISK_FAILURE.test(code));
}

/** The driver's own words, without the statement or its parameters. */
export function causeOf(error: unknown): string {
  const original = layers(error).find((layer) => layer.originalMessage && layer.originalMessage !== 'N/A');
  const message = original ? String(original.originalMessage) : messageOf(error);
  const lastLine = message.split('\nsql: ')[0]!.trim().split('\n').at(-1)!;
  return lastLine.replace(/^\(conn:.*?\) /, '').replace(/\.$/, '') || 'the connection failed';
}
