import { readFileSync } from 'node:fs';
import type { ConnectionConfig } from 'mariadb';
import { AppError, messageOf } from '@/server/errors';

const OPTIONS = ['ssl', 'sslca', 'socket', 'allowPublicKeyRetrieval'];

/** A `%` that starts no escape is taken as it stands, as it usually is in a password. */
function decode(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

function readAuthority(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    throw new AppError('bad_setting', `The sslca file of DATABASE_URL cannot be read (${messageOf(error)}).`);
  }
}

export function connectionConfig(databaseUrl: string): ConnectionConfig {
  const url = new URL(databaseUrl);
  const options = url.searchParams;
  // An ignored option could be the one that asked for TLS.
  const unknown = [...options.keys()].find((name) => !OPTIONS.includes(name));
  if (unknown)
    throw new AppError('bad_setting', `DATABASE_URL has the option "${unknown}"; it takes ${OPTIONS.join(', ')}.`);
  const authority = options.get('sslca');
  return {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port || 3306),
    socketPath: options.get('socket') ?? undefined,
    user: decode(url.username),
    password: decode(url.password),
    database: decode(url.pathname.slice(1)),
    ssl: authority ? { ca: readAuthority(authority) } : options.has('ssl') && options.get('ssl') !== 'false',
    // MySQL 8's default login needs this or TLS.
    allowPublicKeyRetrieval: options.get('allowPublicKeyRetrieval') !== 'false',
    collation: 'UTF8MB4_BIN',
    connectTimeout: 4000,
    logParam: false,
  };
}
