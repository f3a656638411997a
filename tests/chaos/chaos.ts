import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createPool } from 'mariadb';
import { startKafka } from '../../scripts/services/kafka';
import { startMariadb } from '../../scripts/services/mariadb';
import { serviceFolder } from '../../scripts/services/service';
import { newTopic, withAdmin } from '../support/kafka';
import { queryMysql } from '../support/store';
import { copyWithoutOffsetCheck } from './broken-build';
import { FAULTS, planFaults } from './faults';
import { Fleet, until } from './fleet';
import { seeded } from './random';
import { keepSending } from './traffic';
import { verify } from './verify';

const ROOT = join(import.meta.dirname, '../..');
const INSTANCES = 3;
const PARTITIONS = 6;

/** A Kafka and a MariaDB for chaos runs alone, since the runs kill them. */
export async function startVictims() {
  const [kafka, database] = await Promise.all([startKafka(), startMariadb()]);
  return { kafka, database, stop: () => Promise.all([kafka.stop(), database.stop()]) };
}

/** `faults` is how many to deal from the seeded deck, or a list of names. Resolves to the verifier's findings. */
export async function runChaos({ kafka, database }, { seed, clicks, faults, keyed, broken = false, say = () => {} }) {
  const random = seeded(seed);
  const folder = serviceFolder('chaos');
  const removeFolder = () => rmSync(folder, { recursive: true, force: true });
  process.on('exit', removeFolder);
  const topic = await newTopic({ brokers: kafka.address, partitions: PARTITIONS });
  await queryMysql(`${database.address}/mysql`, 'DROP DATABASE IF EXISTS chaos; CREATE DATABASE chaos');
  const pool = createPool({
    ...{ host: '127.0.0.1', port: database.port, user: 'root', database: 'chaos' },
    ...{ connectionLimit: 1, bigIntAsNumber: true, resetAfterUse: false, initSql: "SET sql_mode = 'PIPES_AS_CONCAT'" },
  });
  const fleet = new Fleet({
    bin: join(broken ? copyWithoutOffsetCheck(ROOT, folder) : ROOT, 'bin/adpulse.js'),
    databasePort: database.port,
    env: { ...topic.env, DATA_DIR: folder, INSTANCE_ROLE: 'pipeline', PORT: '0', TIME_ZONE: 'Asia/Shanghai' },
  });

  async function storedOffsets() {
    const rows = await pool.query('SELECT next_offset FROM positions ORDER BY source').catch(() => []);
    return rows.length === PARTITIONS ? rows.map((row) => row.next_offset) : undefined;
  }
  async function allAdvance() {
    let before;
    await until('offsets are stored', async () => (before = await storedOffsets()));
    await until('all partitions advance', async () => (await storedOffsets())?.every((now, at) => now > before[at]));
  }

  let sender;
  try {
    await Promise.all(Array.from({ length: INSTANCES }, () => fleet.add()));
    const stream = { brokers: kafka.address, topic: topic.name };
    sender = keepSending({ ...stream, seed, keyed });
    const plan = Array.isArray(faults) ? faults : planFaults(random, faults);
    const onProgress = (share) => sender.aimAt(clicks * share);
    const dealt = await deal(plan, { kafka, database, fleet, random, allAdvance }, { say, onProgress });

    await sender.finish(clicks);
    const ends = await withAdmin((admin) => admin.fetchTopicOffsets(topic.name), kafka.address);
    await until('the topic is drained', async () => {
      const stored = await storedOffsets();
      return stored && ends.every(({ partition, offset }) => stored[partition] >= Number(offset));
    });
    await Promise.all(fleet.instances.map((instance) => fleet.remove(instance, 'SIGTERM')));
    const findings = await verify({ ...stream, keyed, query: (statement) => pool.query(statement) });
    return { ...findings, faults: dealt, surprises: fleet.surprises };
  } catch (error) {
    throw new Error(`${error.message}\n${fleet.logs}`, { cause: error });
  } finally {
    sender?.abandon();
    await Promise.all([fleet.stop(), pool.end()]);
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
    await sleep(random.below(500));
    note(name, await FAULTS[name][1](world));
    if (fleet.instances.length < INSTANCES) note('instance joins', await fleet.add());
  }
  return dealt;
}
