import type { ISocketFactoryArgs } from 'kafkajs';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ConnectionOptions } from '@/server/sources/kafka/connection-options';
import { Broker, ConnectionPool, openSocket, silentLogger } from './kafkajs';

const CONNECT_MS = 5000;
const ANSWER_MS = 15_000;

export interface ClientOptions extends ConnectionOptions {
  clientId: string;
  /** Called when a broker holds back a fetch because of a quota. */
  onThrottled?(ms: number): void;
}

/** An instance is named `host:pid`. Kafka 0.11 puts client ids into metrics' names, where a colon is an error. */
export function clientIdOf(instanceName: string): string {
  return instanceName.replace(/:(\d+)$/, '-$1');
}

export function instanceNameOf(clientId: string): string {
  return clientId.replace(/-(\d+)$/, ':$1');
}

export class NoAnswer extends Error {}

/** Connections to brokers, which are named `host:port`. It never retries: after a failure, close it and make another. */
export class KafkaClient {
  private readonly brokers = new Map<string, Broker>();
  private readonly sockets = new Set<Socket>();
  private readonly calls = new Set<(reason: unknown) => void>();
  private closed = false;
  private seed: string | undefined;

  /** `stop` closes it. */
  constructor(
    readonly options: ClientOptions,
    private readonly stop?: AbortSignal,
  ) {
    stop?.addEventListener('abort', this.close);
  }

  /** A broker answers a connection's requests in order, so make one call to it at a time. */
  call<T>(address: string, work: (broker: Broker) => Promise<T>, timeoutMs: number = ANSWER_MS): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      const timer = setTimeout(() => fail(new NoAnswer(`${address} did not answer`)), timeoutMs);
      const settle = (): void => {
        clearTimeout(timer);
        this.calls.delete(fail);
      };
      const fail = (reason: unknown): void => {
        settle();
        reject(reason);
      };
      this.calls.add(fail);
      this.connected(address).then(work).then(resolve, reject).then(settle, settle);
    });
  }

  /** The broker reads nothing from the connection meanwhile. `close` ends the wait, as it does any call. */
  waitOutQuota(address: string, ms: number): Promise<void> {
    return this.call(address, () => sleep(ms, undefined, { ref: false }), ms + ANSWER_MS);
  }

  /** Calls the first of the configured brokers that answers. */
  async callAny<T>(work: (broker: Broker) => Promise<T>): Promise<T> {
    return this.call((this.seed ??= await this.findSeed()), work);
  }

  /** Fails the calls in progress at once, also a fetch that waits for records. */
  readonly close = (): void => {
    this.closed = true;
    this.stop?.removeEventListener('abort', this.close);
    for (const fail of this.calls) fail(new Error('The Kafka client was closed'));
    for (const socket of this.sockets) socket.destroy();
  };

  private findSeed(): Promise<string> {
    const attempts = this.options.brokers.map((address) => this.call(address, async () => address));
    return Promise.any(attempts).catch(({ errors }: AggregateError) => Promise.reject(errors[0]));
  }

  private async connected(address: string): Promise<Broker> {
    if (this.closed) throw new Error('The Kafka client was closed');
    const broker = this.brokers.get(address) ?? this.newBroker(address);
    this.brokers.set(address, broker);
    await broker.connect();
    return broker;
  }

  private newBroker(address: string): Broker {
    const { ssl, sasl, clientId } = this.options;
    const colon = address.lastIndexOf(':');
    const connectionPool = new ConnectionPool({
      host: address.slice(0, colon).replace(/^\[|\]$/g, ''),
      port: Number(address.slice(colon + 1)),
      ssl,
      sasl,
      clientId,
      logger: silentLogger,
      socketFactory: (args: ISocketFactoryArgs) => this.newSocket(args),
      connectionTimeout: CONNECT_MS,
      // `call` enforces timeouts. kafkajs would do so by waking ten times a second for each connection.
      enforceRequestTimeout: false,
    });
    return new Broker({ connectionPool, logger: silentLogger });
  }

  private newSocket(args: ISocketFactoryArgs): Socket {
    if (this.closed) throw new Error('The Kafka client was closed');
    const socket = openSocket(args).setNoDelay();
    this.sockets.add(socket);
    return socket.once('close', () => this.sockets.delete(socket));
  }
}
