// AdPulse uses kafkajs for connections, TLS, SASL and the encoding of requests, and not its consumer, which delivers
// aborted records, stops for good on a large batch and resets offsets silently. This file is all that AdPulse knows of
// the layer below that consumer. The layer is not public, so package.json pins the version.
import { createRequire } from 'node:module';
import type * as Kafkajs from 'kafkajs';
import './idle-timer-patch';

export interface Encoder {
  writeInt8(value: number): Encoder;
  writeInt32(value: number): Encoder;
  writeString(value: string): Encoder;
  writeUVarInt(value: number): Encoder;
  writeUVarIntString(value: string): Encoder;
  writeBuffer(value: Buffer): Encoder;
}

export interface Decoder {
  readInt16(): number;
  readInt32(): number;
  readInt64(): { toString(): string };
  readString(): string;
  readBytes(): Buffer | null;
  readBytes(length: number): Buffer;
  readArray<T>(read: () => T): T[];
  readUVarIntString(): string | null;
  readUVarIntArray<T>(read: () => T): T[] | null;
  readUVarInt(): number;
  forward(bytes: number): void;
}

/** A request, and how to read its answer. `parse` is where kafkajs turns error codes into exceptions. */
export interface Exchange<T> {
  request: { apiKey: number; apiVersion: number; apiName: string; encode(): Promise<Encoder> };
  response: { decode(payload: Buffer): T | Promise<T>; parse(decoded: T): T };
}

export interface Membership {
  groupId: string;
  memberId: string;
}

export interface Joined {
  generationId: number;
  leaderId: string;
  memberId: string;
  members: Kafkajs.GroupMember[];
}

interface DescribedGroup {
  members: Kafkajs.MemberDescription[];
}

export interface Broker extends Pick<Kafkajs.Broker, 'connect' | 'offsetCommit'> {
  versions: Record<number, { minVersion: number; maxVersion: number }>;
  connectionPool: { send<T>(exchange: Exchange<T>): Promise<T> };
  /** Builds requests in the newest version that both sides know. */
  lookupRequest(apiKey: number, definition: unknown): <T>(fields: object) => Exchange<T>;
  listOffsets(request: object): Promise<{ responses: Kafkajs.TopicOffsets[] }>;
  metadata(topics: string[]): Promise<unknown>;
  initProducerId(request: object): Promise<{ producerId: string; producerEpoch: number }>;
  produce(request: object): Promise<unknown>;
  addPartitionsToTxn(request: object): Promise<unknown>;
  addOffsetsToTxn(request: object): Promise<unknown>;
  txnOffsetCommit(request: object): Promise<unknown>;
  endTxn(request: object): Promise<unknown>;
  findGroupCoordinator(request: {
    groupId: string;
    coordinatorType?: number;
  }): Promise<{ coordinator: { host: string; port: number } }>;
  describeGroups(request: { groupIds: string[] }): Promise<{ groups: DescribedGroup[] }>;
  syncGroup(request: Membership & Record<string, unknown>): Promise<{ memberAssignment: Buffer }>;
  heartbeat(request: Membership & { groupGenerationId: number }): Promise<unknown>;
  leaveGroup(request: Membership): Promise<unknown>;
}

export const FETCH = 1;
export const METADATA = 3;
export const OFFSET_FETCH = 9;
export const JOIN_GROUP = 11;
export const OFFSET_FOR_LEADER_EPOCH = 23;

const require = createRequire(import.meta.url);
const load = <T>(path: string): T => require(`kafkajs/src/${path}`) as T;

export const Broker = load<new (options: object) => Broker>('broker');
export const ConnectionPool = load<new (options: object) => Broker['connectionPool']>('network/connectionPool');
export const Encoder = load<new () => Encoder>('protocol/encoder');
export const Decoder = load<new (buffer: Buffer) => Decoder>('protocol/decoder');
export const { requests } = load<{ requests: Record<'Fetch' | 'Metadata' | 'JoinGroup', unknown> }>(
  'protocol/requests',
);
export const { createErrorFromCode } = load<{ createErrorFromCode(code: number): Error }>('protocol/error');
export const { MemberAssignment, MemberMetadata } = load<typeof Kafkajs.AssignerProtocol>('consumer/assignerProtocol');
export const openSocket = load<() => Kafkajs.ISocketFactory>('network/socketFactory')();

/** The hash by which Kafka's own producers choose a key's partition. */
export const murmur2 = load<(key: string) => number>('producer/partitioners/default/murmur2');

/** kafkajs's own `readTaggedFields` skips one byte too few of each field. */
export function skipTaggedFields(decoder: Decoder): void {
  for (let left = decoder.readUVarInt(); left > 0; left--) {
    decoder.readUVarInt(); // tag
    decoder.forward(decoder.readUVarInt());
  }
}

/** Every failure also reaches its caller as an exception, and is reported there in plainer words. */
export const silentLogger = load<{ createLogger(options: object): Kafkajs.Logger }>('loggers').createLogger({
  logCreator: () => () => {},
  level: 0,
});

/** The protocol's name for an error, such as `REBALANCE_IN_PROGRESS`. */
export function errorType(error: unknown): string {
  return (error as { type?: string } | null)?.type ?? '';
}
