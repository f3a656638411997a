// The built product, run as an operator would run it.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { io, type Socket } from 'socket.io-client';
import { LiveClient } from '@/lib/live-client';
import { LIVE_PROTOCOL } from '@/lib/live-protocol';
import type { OverviewData } from '@/lib/views/dashboard';
import type { Filter } from '@/lib/views/filter';
import { PACKAGE_ROOT } from '@/server/paths';
import { TIME_ZONE } from './load';
import { Measured } from './measured';

export const BIN = join(PACKAGE_ROOT, 'bin/adpulse.js');

export async function withFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'adpulse-bench-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export interface Product {
  url: string;
  process: Measured;
}

/** Runs `adpulse serve` for the length of the work. BENCH_NODE_OPTIONS becomes its NODE_OPTIONS, for profiling. */
export function withProduct<T>(settings: Record<string, string>, work: (product: Product) => Promise<T>): Promise<T> {
  return withFolder(async (DATA_DIR) => {
    const env = { TIME_ZONE, PORT: '0', DATA_DIR, NODE_OPTIONS: process.env.BENCH_NODE_OPTIONS ?? '', ...settings };
    const server = new Measured(process.execPath, [BIN, 'serve'], env);
    try {
      const [, url] = await server.printed(/AdPulse is at (http[^"\s]+)/);
      return await work({ url: url!, process: server });
    } finally {
      await server.stop('SIGTERM');
    }
  });
}

export function kafkaSettings(brokers: string, topic: string, databaseUrl: string): Record<string, string> {
  // A group of its own for each database, since the same topic is drained many times.
  return {
    KAFKA_BROKERS: brokers,
    KAFKA_TOPICS: topic,
    KAFKA_GROUP_ID: new URL(databaseUrl).pathname.slice(1),
    DATABASE_URL: databaseUrl,
  };
}

export function connect(url: string): Socket {
  return io(url, { auth: { protocol: LIVE_PROTOCOL }, transports: ['websocket'], forceNew: true, timeout: 120_000 });
}

/** A client like the overview page. `onClicks` gets the counted and filtered clicks that it shows. */
export function watchOverview(url: string, filter: Filter, onClicks: (clicks: number) => void): Socket {
  const socket = connect(url);
  const client = new LiveClient(socket);
  client.watch<OverviewData>('overview', filter, {
    onData: ({ totals }) => onClicks(totals.counted + totals.filtered),
  });
  client.watch('comparison', filter, { onData: () => {} });
  client.watch('status', {}, { onData: () => {} });
  return socket;
}
