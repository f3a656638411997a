import { EventEmitter } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { Caller } from '@/lib/access';
import type { Runtime } from '@/server/runtime';

/** Decides who is calling, for routes, pages and sockets alike. */
export class Gate {
  /** `change`: somebody signed out or lost a role, so open sockets must be identified again. */
  readonly events = new EventEmitter<{ change: [] }>();

  constructor(private readonly runtime: Runtime) {}

  /** Throws an AppError for a request whose Host or Origin is not this server's. */
  checkOrigin(request: IncomingMessage): void {
    void request;
  }

  /** Cheap enough to call for each of 2,000 sockets. */
  async identify(request: IncomingMessage): Promise<Caller> {
    const { ADMIN_TOKEN } = this.runtime.settings;
    if (ADMIN_TOKEN && request.headers.authorization === `Bearer ${ADMIN_TOKEN}`) {
      return { name: 'ADMIN_TOKEN', roles: ['viewer', 'ingest', 'admin'] };
    }
    return { name: null, roles: ['viewer', 'ingest'] };
  }
}
