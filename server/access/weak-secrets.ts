import { MIN_PASSWORD_LENGTH } from '@/lib/accounts';
import type { Settings } from '@/server/settings';
import { isLocal } from './origin';

const MIN_LENGTHS = [
  ['ADMIN_PASSWORD', MIN_PASSWORD_LENGTH],
  ['ADMIN_TOKEN', 20],
  ['INGEST_TOKEN', 20],
] as const;

/** Warnings for the log. A short secret is fine for trying AdPulse out on loopback, so none is refused. */
export function weakSecrets(settings: Settings): string[] {
  const warnings = MIN_LENGTHS.filter(
    ([name, length]) => !isLocal({}, settings) && (settings[name]?.length ?? length) < length,
  ).map(([name, length]) => `${name} is short enough to guess; give it at least ${length} random characters.`);
  if (settings.ADMIN_TOKEN && settings.ADMIN_TOKEN === settings.INGEST_TOKEN) {
    warnings.push('INGEST_TOKEN is the same as ADMIN_TOKEN, so whoever sends clicks is an admin; change one of them.');
  }
  return warnings;
}
