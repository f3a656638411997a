import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { execute } from './service';

const POM = join(import.meta.dirname, 'pom.xml');
const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'adpulse');

/** The class path of the broker, its tools and the Java client. Maven fetches them once for each user. */
export async function kafkaClassPath(): Promise<string> {
  const folder = join(CACHE, `kafka-${createHash('sha256').update(readFileSync(POM)).digest('hex').slice(0, 12)}`);
  if (!existsSync(folder)) await fetchJars(folder);
  return join(folder, '*');
}

/** The folder appears whole or not at all, whether this is interrupted or run twice at once. */
async function fetchJars(folder: string): Promise<void> {
  console.error(`Fetching Apache Kafka into ${folder}…`);
  mkdirSync(CACHE, { recursive: true });
  const partial = mkdtempSync(join(CACHE, 'partial-'));
  try {
    await execute('mvn', ['-B', '-q', '-f', POM, 'dependency:copy-dependencies', `-DoutputDirectory=${partial}`]);
    if (!existsSync(folder)) renameSync(partial, folder);
  } finally {
    rmSync(partial, { recursive: true, force: true });
  }
}

/** Arguments for `java`. The quick compiler alone halves the time that a short-lived JVM takes. */
export async function javaArgs(mainClass: string, args: string[]): Promise<string[]> {
  return ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-cp', await kafkaClassPath(), mainClass, ...args];
}
