import { isUtf8 } from 'node:buffer';
import { LRUCache } from 'lru-cache';
import type { KafkaProblem } from '@/lib/schemas/kafka';
import { messageOf } from '@/server/errors';
import { Problem } from '@/server/input/problem';
import { markedEncoding } from '@/server/input/text/encoding';
import type { Logger } from '@/server/logger';
import type { Settings } from '@/server/settings';
import { type Decoder, type DecoderFactory, RegistryApi, RegistryUnavailable, SchemaNotFound } from './registry-api';

const MAX_CACHED_SCHEMAS = 1000;
/** A schema that could not be used is asked for again after this long, in case it has been added since. */
const PROBLEM_KEPT_MS = 10_000;
/** A failure that has not been repeated for this long is over here, as when its partition has gone to another instance. */
const FAILURE_KEPT_MS = 20_000;

/** Each library is loaded when the first schema of its type is. */
const DECODER_FACTORIES: Record<string, () => Promise<DecoderFactory>> = {
  AVRO: async () => (await import('./avro')).createAvroDecoder,
  PROTOBUF: async () => (await import('./protobuf')).createProtobufDecoder,
  JSON: async () => () => (payload) => payload,
};

/** The schemas of one registry, by id. A registered schema never changes, so each is fetched once. */
export class SchemaRegistry {
  private readonly cache = new LRUCache<number, { result: Decoder | Problem; expiresAt: number }>({
    max: MAX_CACHED_SCHEMAS,
  });
  private readonly loading = new Map<number, Promise<void>>();
  private failure: { id: number; message: string; at: number } | undefined;

  private constructor(
    private readonly api: RegistryApi,
    private readonly log?: Logger,
  ) {}

  /** Undefined when no registry is set. It makes no request. */
  static of(settings: Settings, log?: Logger): SchemaRegistry | undefined {
    const url = settings.KAFKA_SCHEMA_REGISTRY_URL;
    return url ? new SchemaRegistry(new RegistryApi(url, settings), log) : undefined;
  }

  /** Why records are waiting, if they are. */
  get problem(): KafkaProblem | null {
    if (!this.failure || performance.now() - this.failure.at > FAILURE_KEPT_MS) return null;
    return { code: 'registry', message: `${this.failure.message} Messages that need it wait in Kafka meanwhile.` };
  }

  /** Undefined until it has been loaded. A problem is the reason to reject the schema's records. */
  get(id: number): Decoder | Problem | undefined {
    return this.cache.get(id)?.result;
  }

  needsLoading(id: number): boolean {
    return (this.cache.get(id)?.expiresAt ?? -Infinity) <= performance.now();
  }

  /** Rejects with RegistryUnavailable when the registry does not answer. */
  load(id: number): Promise<void> {
    let loading = this.loading.get(id);
    if (!loading) this.loading.set(id, (loading = this.fetchAndCache(id).finally(() => this.loading.delete(id))));
    return loading;
  }

  private async fetchAndCache(id: number): Promise<void> {
    const result = await this.fetchDecoder(id).catch((error: unknown) => this.toProblem(id, error));
    if (this.failure?.id === id) {
      this.failure = undefined;
      this.log?.info('The Schema Registry answers again.');
    }
    this.cache.set(id, {
      result,
      expiresAt: result instanceof Problem ? performance.now() + PROBLEM_KEPT_MS : Infinity,
    });
  }

  private async fetchDecoder(id: number): Promise<Decoder | Problem> {
    const { type, text, references } = await this.api.getSchema(id);
    if (!Object.hasOwn(DECODER_FACTORIES, type)) {
      return new Problem('unknown_schema', `Schema ${id} is not in Avro, Protobuf or JSON Schema.`);
    }
    const createDecoder = await DECODER_FACTORIES[type]!();
    try {
      return createDecoder(text, references);
    } catch (error) {
      return new Problem('unknown_schema', `Schema ${id} cannot be read (${messageOf(error)}).`);
    }
  }

  /** Throws again unless the error is a reason to reject records. */
  private toProblem(id: number, error: unknown): Problem {
    if (error instanceof SchemaNotFound) return new Problem('unknown_schema', error.message);
    const message = error instanceof RegistryUnavailable ? error.message : `Schema ${id} failed (${messageOf(error)}).`;
    const isNew = !this.problem || this.failure!.message !== message;
    this.failure = { id, message, at: performance.now() };
    if (isNew) this.log?.warn(this.problem!.message);
    throw error;
  }
}

// Confluent's wire format: a zero byte, the schema's id in four bytes, and the encoded record.

const HEADER_BYTES = 5;
const UTF32_MARK = 0x0000feff;

export interface RegistryFrame {
  schemaId: number;
  payload: Buffer;
}

export function registryFrameOf(value: Buffer): RegistryFrame | undefined {
  if (value[0] !== 0 || value.length < HEADER_BYTES) return undefined;
  // Big-endian UTF-16 and UTF-32 text starts with a zero byte too.
  if (value.readUInt32BE(0) === UTF32_MARK || (value[1] !== 0 && markedEncoding(value))) return undefined;
  return { schemaId: value.readUInt32BE(1), payload: value.subarray(HEADER_BYTES) };
}

/** A JSON Schema message is plain JSON after its header, so it can be read without its schema. */
export function holdsJson({ payload }: RegistryFrame): boolean {
  return /^(?:\[\s*)?\{\s*"/.test(payload.toString('latin1', 0, 64)) && isUtf8(payload);
}
