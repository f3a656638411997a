import { join } from 'node:path';
import { execute, freePort, Service, serviceFolder } from './service';

export interface MariadbOptions {
  port?: number;
  /** Server options without their dashes, such as `{ 'innodb-buffer-pool-size': '1G' }`. */
  settings?: Record<string, string | number>;
}

/** A MariaDB whose root has no password. Its `address` is a URL that names no database. */
export async function startMariadb(options: MariadbOptions = {}): Promise<Service> {
  const port = options.port ?? (await freePort());
  const folder = serviceFolder('mariadb');
  // A server that starts deletes every temporary table in its tmpdir, whoever owns it.
  const common = ['--no-defaults', `--datadir=${join(folder, 'data')}`, `--tmpdir=${folder}`];
  if (process.getuid?.() === 0) common.push('--user=root');
  const settings = {
    port,
    'bind-address': '127.0.0.1',
    socket: join(folder, 'socket'),
    'innodb-buffer-pool-size': '256M',
    'max-connections': 500,
    ...options.settings,
  };
  const service = new Service({
    address: `mysql://root@127.0.0.1:${port}`,
    port,
    folder,
    command: 'mariadbd',
    args: [...common, ...Object.entries(settings).map(([name, value]) => `--${name}=${value}`)],
    ready: /ready for connections/,
  });
  await execute('mariadb-install-db', [...common, '--auth-root-authentication-method=normal', '--skip-test-db']);
  return service.start();
}
