// The two requests of Confluent's Schema Registry API that reading needs. Karapace, Redpanda and Apicurio answer them too.
import { unescape as unescapeUrl } from 'node:querystring';
import { z } from 'zod';
import { AppError, messageOf } from '@/server/errors';
import type { Settings } from '@/server/settings';

const ANSWER_MS = 10_000;
/** The registry's own codes for a subject, a version and a schema that it does not have. */
const NOT_FOUND_CODES = [40401, 40402, 40403];

const answerSchema = z.object({
  schema: z.string(),
  schemaType: z.string().nullish(),
  references: z.array(z.object({ name: z.string(), subject: z.string(), version: z.number() })).nullish(),
});
type Answer = z.infer<typeof answerSchema>;

/** The registry did not say whether it has the schema. The same request may work later. */
export class RegistryUnavailable extends AppError {
  constructor(message: string) {
    super('registry_unavailable', message, 502);
  }
}

/** The registry said that it does not have the schema, or one that it refers to. */
export class SchemaNotFound extends Error {}

export interface SchemaText {
  /** What other schemas import it as. */
  name: string;
  text: string;
}

/** Turns an encoded record into JSON text. It throws if the record does not fit the schema. */
export type Decoder = (payload: Buffer) => Buffer;

/** `references` are in an order in which each comes after those that it uses. It throws if a schema is not valid. */
export type DecoderFactory = (schema: string, references: SchemaText[]) => Decoder;

export interface RegisteredSchema {
  /** `AVRO`, `PROTOBUF` or `JSON`. */
  type: string;
  text: string;
  references: SchemaText[];
}

export class RegistryApi {
  /** Without credentials, so that it can be shown. */
  readonly address: string;
  private readonly headers: Record<string, string> = { Accept: 'application/vnd.schemaregistry.v1+json, */*' };

  constructor(url: string, settings: Settings) {
    const { origin, pathname, username, password } = new URL(url);
    this.address = origin + pathname.replace(/\/+$/, '');
    const user = settings.KAFKA_SCHEMA_REGISTRY_USERNAME ?? unescapeUrl(username);
    const secret = settings.KAFKA_SCHEMA_REGISTRY_PASSWORD ?? unescapeUrl(password);
    const token = settings.KAFKA_SCHEMA_REGISTRY_TOKEN;
    if (token) this.headers.Authorization = `Bearer ${token}`;
    else if (user || secret)
      this.headers.Authorization = `Basic ${Buffer.from(`${user}:${secret}`).toString('base64')}`;
  }

  async getSchema(id: number): Promise<RegisteredSchema> {
    const answer = await this.get(`/schemas/ids/${id}`, `schema ${id}`);
    const references: SchemaText[] = [];
    await this.addReferences(answer, references, new Set());
    return { type: answer.schemaType ?? 'AVRO', text: answer.schema, references };
  }

  private async addReferences(answer: Answer, into: SchemaText[], seen: Set<string>): Promise<void> {
    for (const { name, subject, version } of answer.references ?? []) {
      if (seen.has(name)) continue;
      seen.add(name);
      // Records that were written earlier still need a version that has since been soft-deleted.
      const path = `/subjects/${encodeURIComponent(subject)}/versions/${version}?deleted=true`;
      const referenced = await this.get(path, `version ${version} of ${subject}`);
      await this.addReferences(referenced, into, seen);
      into.push({ name, text: referenced.schema });
    }
  }

  private async get(path: string, what: string): Promise<Answer> {
    const registry = `The Schema Registry at ${this.address}`;
    const { status, body } = await this.request(path).catch((error: Error) => {
      const cause = messageOf(error.cause ?? error) || error.message;
      throw new RegistryUnavailable(`${registry} cannot be reached (${cause}); check KAFKA_SCHEMA_REGISTRY_URL.`);
    });
    const answer = answerSchema.safeParse(body);
    if (status === 200 && answer.success) return answer.data;
    // A 404 with no such code comes from a wrong path or a proxy, and says nothing about the schema.
    if (status === 404 && NOT_FOUND_CODES.includes((body as { error_code: number } | null)?.error_code ?? 0)) {
      throw new SchemaNotFound(`${registry} has no ${what}; check that the producer uses the same registry.`);
    }
    if (status === 401 || status === 403) {
      const fix = 'check KAFKA_SCHEMA_REGISTRY_USERNAME and KAFKA_SCHEMA_REGISTRY_PASSWORD, or the token';
      throw new RegistryUnavailable(`${registry} refused AdPulse (HTTP ${status}); ${fix}.`);
    }
    throw new RegistryUnavailable(
      `${registry} gave no schema (HTTP ${status}); check it and KAFKA_SCHEMA_REGISTRY_URL.`,
    );
  }

  private async request(path: string): Promise<{ status: number; body: unknown }> {
    const response = await fetch(this.address + path, {
      headers: this.headers,
      signal: AbortSignal.timeout(ANSWER_MS),
    });
    const text = await response.text();
    try {
      return { status: response.status, body: JSON.parse(text) };
    } catch {
      return { status: response.status, body: null };
    }
  }
}
