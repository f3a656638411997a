// Sends the click log to KAFKA_OUTPUT_TOPIC. The job never ends, so whichever instance has its lease is the only sender.
import { setTimeout as sleep } from 'node:timers/promises';
import { MINUTE_MS } from '@/lib/days';
import { AppError, messageOf } from '@/server/errors';
import type { Job, JobKind } from '@/server/jobs/job';
import { scaled } from '@/server/jobs/repeating';
import { TimeShare } from '@/server/jobs/time-share';
import type { Runtime } from '@/server/runtime';
import { KafkaClient } from '@/server/sources/kafka/client/client';
import { errorType } from '@/server/sources/kafka/client/kafkajs';
import { TransactionalProducer } from '@/server/sources/kafka/client/transactions';
import { connectionOptions } from '@/server/sources/kafka/connection-options';
import { databaseNow } from '@/server/store/control';
import { lockClickLog } from '@/server/store/fold/position';
import { getOutputState, hasUnsent, type OutputState, saveOutputState, startOutput } from '@/server/store/output/topic';
import type { Session } from '@/server/store/session';
import { firstPosition, noteOf, type Position, randomName, resume } from './position';
import { planRound, recordsOf, type Round } from './round';

const LOOK_MS = scaled(500);
/** With nothing to send, it notes this often that it is still there. */
const IDLE_MS = 10 * MINUTE_MS;
/** In a backlog, counting keeps the rest. */
const SHARE_OF_TIME = 0.5;

export function outputTopicJob(runtime: Runtime, topic: string): JobKind {
  return {
    name: 'output',
    findDue: async () => ['topic'],
    async run(job) {
      const client = new KafkaClient(
        { ...connectionOptions(runtime.settings), clientId: 'adpulse-output' },
        job.signal,
      );
      try {
        await send(runtime, job, client, topic);
      } catch (error) {
        const failure = explain(error, topic);
        if (!job.signal.aborted) await job.write((db) => saveOutputState(db, { problem: failure.message }));
        throw failure;
      } finally {
        client.close();
      }
    },
  };
}

async function send({ store, settings }: Runtime, job: Job, client: KafkaClient, topic: string): Promise<never> {
  const underLock = <T>(work: (db: Session, state: OutputState) => Promise<T>): Promise<T> =>
    job.write(async (db) => {
      await lockClickLog(db);
      if ((await getOutputState(db))?.topic !== topic)
        await startOutput(db, { topic, name: randomName(), sent: JSON.stringify(firstPosition()) });
      return work(db, (await getOutputState(db))!);
    });
  const { name, sent, reserved } = await underLock(async (_, state) => state);
  const producer = await TransactionalProducer.open(client, topic, `${settings.KAFKA_GROUP_ID}-output-${name}`);
  const parse = (text: string | null): Position | null => (text === null ? null : (JSON.parse(text) as Position));
  let position = resume(parse(sent)!, parse(reserved), parse(await producer.readNote()));

  async function noteSent(next: Position): Promise<void> {
    const { sentBelow, sentChanges } = (position = next);
    const saved = { sentBelow, sentChanges, sent: JSON.stringify(next), reserved: null, problem: null };
    await underLock(async (db) => saveOutputState(db, { ...saved, movedAt: await databaseNow(db) }));
  }
  async function commit(plan: (db: Session, state: OutputState) => Promise<Round>): Promise<void> {
    const round = await underLock(async (db, state) => {
      const planned = await plan(db, state);
      const reservedBelow = Math.max(state.reservedBelow, planned.position.sentBelow);
      await saveOutputState(db, { reservedBelow, reserved: JSON.stringify(planned.position) });
      return planned;
    });
    await producer.commit(recordsOf(store, round), round.position.sentBelow, noteOf(round.position));
    await noteSent(round.position);
  }
  // Kafka gets the position before any record does, so that a first round which fails is not taken for a restore.
  const commitPosition = (): Promise<void> => commit(async () => ({ position, versions: [], tombstones: [] }));

  await commitPosition();
  const timeShare = new TimeShare(SHARE_OF_TIME);
  for (let movedAt = Date.now(); ;) {
    const isDue = await store.read(async (db) => hasUnsent(db, (await getOutputState(db))!));
    const startedAt = Date.now();
    if (isDue || position.withdrawn.length > 0)
      await timeShare.run(() => commit((db, state) => planRound(db, state, position)), job.signal);
    else if (startedAt - movedAt > IDLE_MS) await commitPosition();
    else {
      await sleep(LOOK_MS, undefined, { signal: job.signal });
      continue;
    }
    movedAt = startedAt;
    await sleep(Math.max(0, startedAt + LOOK_MS / 2 - Date.now()), undefined, { signal: job.signal });
  }
}

function explain(error: unknown, topic: string): AppError {
  if (error instanceof AppError) return error;
  const fix = errorType(error).endsWith('AUTHORIZATION_FAILED')
    ? 'allow AdPulse to write to it, and to use transactional ids and groups that start with KAFKA_GROUP_ID'
    : 'AdPulse keeps trying';
  return new AppError(
    'cannot_send',
    `Cannot write to the topic ${topic} (${messageOf(error).replace(/\.$/, '')}); ${fix}.`,
  );
}
