// One instance publishes at a time. Its lease is a key in Redis that every write compares and moves on, in the same
// script. So a write fails if another instance has taken over, and also if Redis was flushed or came back with an
// older copy of its data: in each case what this instance believes to be in Redis is no longer so.
import { randomUUID } from 'node:crypto';
import { chunksOf } from '@/server/store/bulk';
import type { Connection } from './connection';

export const LEASE_KEY = 'adpulse:publisher';
const LEASE_MS = 10_000;
/** Keeps each script short, since Redis serves nobody else meanwhile. Even, so that fields stay with their values. */
const ITEMS_PER_COMMAND = 2000;

const TAKE = `
  local holder = redis.call('GET', KEYS[1])
  if holder and string.sub(holder, 1, #ARGV[1]) ~= ARGV[1] then return 0 end
  redis.call('SET', KEYS[1], ARGV[2], 'PX', ${LEASE_MS})
  return 1`;

const RUN = `
  if redis.call('GET', KEYS[1]) ~= ARGV[1] then return false end
  redis.call('SET', KEYS[1], ARGV[2], 'PX', ${LEASE_MS})
  local replies = {}
  for index, command in ipairs(cjson.decode(ARGV[3])) do replies[index] = redis.call(unpack(command)) end
  return replies`;

export type Command = string[];

export class LeaseLost extends Error {}

export class Lease {
  private readonly holder = randomUUID();
  private writes = 0;

  constructor(private readonly redis: Connection) {}

  /** False while another instance holds it. */
  async take(): Promise<boolean> {
    return (await this.redis.evaluate(TAKE, LEASE_KEY, this.holder, this.token(++this.writes))) === 1;
  }

  /** Runs the commands as one step and renews the lease, or throws LeaseLost and runs none. */
  async run(...commands: Command[]): Promise<unknown[]> {
    const [expected, next] = [this.token(this.writes), this.token(++this.writes)];
    const replies = await this.redis.evaluate(RUN, LEASE_KEY, expected, next, JSON.stringify(commands));
    if (!Array.isArray(replies)) throw new LeaseLost();
    return replies as unknown[];
  }

  /** Runs a command over any number of items, a part at a time. Resolves to the sum of the replies. */
  async runInParts(name: 'SADD' | 'SREM' | 'HSET' | 'HDEL', key: string, items: string[]): Promise<number> {
    let sum = 0;
    for (const part of chunksOf(items, ITEMS_PER_COMMAND)) sum += Number((await this.run([name, key, ...part]))[0]);
    return sum;
  }

  async sizeOf(name: 'SCARD' | 'HLEN', key: string): Promise<number> {
    return Number((await this.run([name, key]))[0]);
  }

  /** Builds a key under another name and swaps it in, so that readers never see it half filled. */
  async rebuild(key: string, fill: (draftKey: string) => Promise<void>): Promise<void> {
    const draftKey = `adpulse:draft:${key}`;
    await this.run(['UNLINK', draftKey]);
    await fill(draftKey);
    const [filled] = await this.run(['EXISTS', draftKey]);
    await this.run(['UNLINK', key], ...(filled ? [['RENAME', draftKey, key]] : []));
  }

  async release(): Promise<void> {
    await this.run(['DEL', LEASE_KEY]);
  }

  private token(writes: number): string {
    return `${this.holder}:${writes}`;
  }
}
