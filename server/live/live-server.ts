import type { Server } from 'node:http';
import type { Gate } from '@/server/access/gate';
import type { Feature } from '@/server/feature';
import type { Runtime } from '@/server/runtime';
import type { View } from './view';

export interface LiveOptions {
  runtime: Runtime;
  gate: Gate;
  server: Server;
  views: View[];
}

/** Serves the views over Socket.IO. */
export function liveServer({ views }: LiveOptions): Feature {
  return { views };
}
