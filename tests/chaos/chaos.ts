import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createConnection } from 'mariadb';
import { startKafkaCluster } from '../../scripts/services/kafka-cluster';
import { serviceFolder } from '../../scripts/services/service';
import { queryMysql } from '../support/store';
import { Billing } from './billing';
import { copyWithoutOffsetCheck } from './broken-build';
import { Corrections } from './corrections';
import { startOneDatabase, startReplicatedDatabase } from './databases';
import { FAULTS, planFaults } from './faults';
import { Fleet, until } from './fleet';
import { seeded } from './random';
import { chaosTopic, PARTITIONS } from './topic';
import { keepSending } from './traffic';
import { verify } from './verify';

const ROOT = join(import.meta.dirname, '../..');
const INSTANCES = 3;
const FAULTS_PER_CORRECTION = 10;

/** Servers for chaos runs alone, since the runs kill them. Moving leadership and a failover need `replicated`. */
export async function startServers({ replicated }) {
  const [kafka, database] = await Promise.all([
    startKafkaCluster(replicated ? 3 : 1),
    replicated ? startReplicatedDatabase() : startOneDatabase(),
  ]);
  return { kafka, database, stop: () => Promise.all([kafka.stop(), database.stop()]) };
}

/** Runs standard SQL on whichever server is the primary now. */
async function queryPrimary({ primary }, statement) {
  const connection = await createConnection({
    ...{ host: '127.0.0.1', port: primary.port, user: 'root', database: 'chaos' },
    ...{ bigIntAsNumber: true, initSql: "SET sql_mode = 'PIPES_AS_CONCAT'" },
  });
  connection.on('error', () => {}); // The query reports it.
  return connection.query(statement).finally(() => connection.end());
}

/** `faults` is how many to deal from the seeded deck, or a list of names. Resolves to the verifier's findings. */
export async function runChaos({ kafka, database }, { seed, clicks, faults, keyed, broken = false, say = () => {} }) {
  const random = seeded(seed);
  const folder = serviceFolder('chaos');
  const removeFolder = () => rmSync(folder, { recursive: true, force: true });
  process.on('exit', removeFolder);
  const topic = await chaosTopic(kafka, { keyed, folder });
  await queryMysql(`${database.primary.address}/mysql`, 'DROP DATABASE IF EXISTS chaos; CREATE DATABASE chaos');
  const query = (statement) => queryPrimary(database, statement);
  const fleet = new Fleet({
    bin: join(broken ? copyWithoutOffsetCheck(ROOT, folder) : ROOT, 'bin/adpulse.js'),
    databasePort: () => database.primary.port,
    env: {
      ...topic.env,
      KAFKA_CONVERSION_WHEN: 'event=buy',
      DATA_DIR: folder,
      INSTANCE_ROLE: 'pipeline',
      PORT: '0',
      TIME_ZONE: 'Asia/Shanghai',
    },
  });

  const command = (more = {}) => ({
    bin: fleet.bin,
    env: { ...fleet.env, DATABASE_URL: `${database.primary.address}/chaos`, ...more },
  });
  const billing = new Billing(command, fleet.databasePort);
  const corrections = new Corrections(command, query);

  async function storedOffsets() {
    const rows = await query("SELECT next_offset FROM positions WHERE source LIKE 'kafka:%' ORDER BY source").catch(
      () => [],
    );
    return rows.length === PARTITIONS ? rows.map((row) => row.next_offset) : undefined;
  }
  async function allAdvance() {
    let before;
    await until('offsets are stored', async () => (before = await storedOffsets()));
    await until('all partitions advance', async () => (await storedOffsets())?.every((now, at) => now > before[at]));
  }

  let sender;
  try {
    if (!broken) await billing.setPrices();
    await Promise.all(Array.from({ length: INSTANCES }, () => fleet.add()));
    const stream = { brokers: kafka.address, topic: topic.name };
    sender = keepSending({ ...stream, seed, keyed });
    const plan = Array.isArray(faults) ? faults : planFaults(random, faults);
    const onProgress = (share) => sender.aimAt(clicks * share);
    const world = { kafka, database, topic, sender, fleet, random, allAdvance, corrections, billing };
    const dealt = await deal(plan, world, { say, onProgress });
    await world.brokerStarting;

    await sender.finish(clicks);
    const ends = await topic.endOffsets();
    await until('the topic is drained', async () => {
      const stored = await storedOffsets();
      return stored && ends.every((end, partition) => stored[partition] >= end);
    });
    await Promise.all(fleet.instances.map((instance) => fleet.remove(instance, 'SIGTERM')));
    const corrected = await corrections.undoAll();
    // The broken build's counts would stop a closing.
    if (!broken) await billing.closeMarch();
    const findings = await verify({ ...stream, keyed, query, command: command(), isBilled: !broken });
    return { ...findings, corrected, faults: dealt, surprises: fleet.surprises };
  } catch (error) {
    throw new Error(`${error.message}\n${fleet.logs}`, { cause: error });
  } finally {
    sender?.abandon();
    await fleet.stop();
    process.off('exit', removeFolder);
    removeFolder();
  }
}

async function deal(plan, world, { say, onProgress }) {
  const { fleet, random, allAdvance } = world;
  const dealt = [];
  function note(name, seconds) {
    dealt.push({ name, seconds: typeof seconds === 'number' ? seconds : undefined });
    say(`fault ${dealt.length}: ${name}${typeof seconds === 'number' ? `, resumed in ${seconds.toFixed(1)} s` : ''}`);
  }
  for (const [index, name] of plan.entries()) {
    await allAdvance();
    // Each fault falls into its own share of the clicks.
    onProgress((index + 1) / plan.length);
    if (index === Math.floor(plan.length / 2) && plan.length > 1) {
      note('kill -9 in a closing, COMMIT lost', await world.billing.killInClosing(false));
      note('kill -9 in a closing, COMMIT reply lost', await world.billing.killInClosing(true));
    }
    if (index % FAULTS_PER_CORRECTION === 0) await world.corrections.startVoid();
    await sleep(random.below(500));
    note(name, await FAULTS[name][1](world));
    if (fleet.instances.length < INSTANCES) note('instance joins', await fleet.add());
  }
  return dealt;
}
