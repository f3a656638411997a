import { freePort, Service, serviceFolder } from './service';

/** A Redis that keeps nothing over a restart. Its `address` is a URL. */
export async function startRedis(options: { port?: number } = {}): Promise<Service> {
  const port = options.port ?? (await freePort());
  return new Service({
    address: `redis://127.0.0.1:${port}`,
    port,
    folder: serviceFolder('redis'),
    command: 'redis-server',
    args: ['--port', String(port), '--bind', '127.0.0.1', '--save', ''],
    ready: /Ready to accept connections/,
  }).start();
}
