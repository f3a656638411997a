import { createHash } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { Summary } from '@/lib/click';
import type { RecordKind } from '@/lib/fields';
import type { InputWarning, WarningCode } from '@/lib/input-warnings';
import { AppError, StoreUnavailable } from '@/server/errors';
import { UserZero } from '@/server/input/clicks/visitors';
import { PARAMETER_NAMES, READ_OPTIONS, type ReadOptions, readOptionsIn } from '@/server/input/options';
import type { Submission } from '@/server/pipeline/submission';
import { type GeoIp, openGeoIp } from '@/server/regions/geoip';
import type { Runtime } from '@/server/runtime';
import { MemoryBudget } from './memory-budget';
import { decodeBody } from './decode-body';
import { MAX_BYTES_IN_FLIGHT, MAX_KEY_LENGTH, MAX_LINES_IN_FLIGHT, tooBusy } from './limits';
import { readText } from './read-text';
import { receiveBody } from './receive-body';

export interface Acknowledgement {
  summary: Summary;
  /** The request had been stored before, and this is its first answer. */
  replayed: boolean;
  /** Doubts about how the body was read, and other sentences for the sender. */
  notes: string[];
}

/** Takes clicks and conversions from requests. A sender cannot be paused as Kafka can, so it is told to come back instead. */
export class HttpSource {
  private readonly bytes = new MemoryBudget(MAX_BYTES_IN_FLIGHT);
  private readonly lines = new MemoryBudget(MAX_LINES_IN_FLIGHT);
  private readonly logged = new Set<WarningCode>();
  private geoIp: Promise<GeoIp | undefined> | undefined;

  /** Kept across requests, since a sender may send one click in each. */
  private readonly userZero: UserZero;

  constructor(private readonly runtime: Runtime) {
    this.userZero = new UserZero(runtime.settings.TIME_ZONE, runtime.settings.DAILY_CLICK_CAP);
  }

  /** Throws for a GEOIP_DATABASE that cannot be read. */
  open(): Promise<GeoIp | undefined> {
    return (this.geoIp ??= openGeoIp(this.runtime.settings.GEOIP_DATABASE));
  }

  /** Resolves only once the whole request is committed. */
  async take(request: IncomingMessage, options: ReadOptions, holds: RecordKind = 'clicks'): Promise<Acknowledgement> {
    const { pipeline, settings } = this.runtime;
    const key = idempotencyKeyOf(request);
    if (pipeline.backlog >= MAX_LINES_IN_FLIGHT) throw tooBusy();
    const bytes = this.bytes.reserve();
    const lines = this.lines.reserve();
    try {
      const body = await receiveBody(request, bytes);
      const receipt = key === undefined ? undefined : { key: storedKey(key, holds), bodyHash: hashOf(body, options) };
      const reading = {
        ...readOptionsIn(options, settings),
        holds,
        names: PARAMETER_NAMES,
        userZero: this.userZero,
        geoIp: await this.open(),
      };
      const { readings, warnings } = await readText(decodeBody(body, request.headers['content-type']), reading, lines);
      const answer = await this.commit({ source: 'http', ...readings, receipt });
      this.logOnce(warnings);
      return { ...answer, notes: [...warnings.map(({ message }) => message), ...answer.notes] };
    } finally {
      bytes.release();
      lines.release();
    }
  }

  private logOnce(warnings: InputWarning[]): void {
    for (const { code, message } of warnings) {
      if (!this.logged.has(code)) this.runtime.log.warn({ code, source: 'http' }, message);
      this.logged.add(code);
    }
  }

  private async commit(submission: Submission): Promise<Acknowledgement> {
    const outcome = await this.runtime.pipeline.submit(submission).catch((error: unknown) => {
      if (!(error instanceof StoreUnavailable)) throw error;
      const advice = submission.receipt
        ? 'Send the request again with the same Idempotency-Key.'
        : 'Send the request again; only with an Idempotency-Key is that sure not to count twice.';
      throw new StoreUnavailable(`${error.message} ${advice}`, error);
    });
    if (outcome.status === 'committed')
      return { summary: outcome.summary, replayed: false, notes: outcome.notes?.map(({ en }) => en) ?? [] };
    if (outcome.status === 'replayed') return { summary: outcome.summary, replayed: true, notes: [] };
    throw new AppError(
      'key_reused',
      'This Idempotency-Key was used with another body or other parameters; give each request a key of its own.',
      422,
    );
  }
}

function idempotencyKeyOf({ headersDistinct }: IncomingMessage): string | undefined {
  const [key, ...more] = headersDistinct['idempotency-key'] ?? [];
  if (key === undefined || (key !== '' && key.length <= MAX_KEY_LENGTH && more.length === 0)) return key;
  throw new AppError('bad_request', `Idempotency-Key must be given once, with 1 to ${MAX_KEY_LENGTH} characters.`);
}

/** A sender may number its requests to each route from 1. */
function storedKey(key: string, holds: RecordKind): string {
  return holds === 'clicks' ? key : `${holds}:${createHash('sha256').update(key).digest('hex')}`;
}

/** Of the unpacked body, since packing the same lines again may give other bytes. */
function hashOf(body: Buffer, options: ReadOptions): string {
  const values = READ_OPTIONS.map((option) => options[option]);
  // Release 1.0.0 hashed its three options, and a request that it answered may be repeated after an upgrade.
  while (values.length > 3 && values.at(-1) === undefined) values.pop();
  return createHash('sha256').update(JSON.stringify(values)).update(body).digest('hex');
}
