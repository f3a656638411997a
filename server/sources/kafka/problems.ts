import type { KafkaProblem } from '@/lib/schemas/kafka';
import { AppError, messageOf, publicMessageOf, StoreUnavailable } from '@/server/errors';
import type { Settings } from '@/server/settings';
import { topicsOf } from '@/server/settings/kafka';
import { NoAnswer } from './client/client';
import { errorType } from './client/kafkajs';
import { RegistryUnavailable } from './registry/registry-api';

const SIGN_IN = 'check KAFKA_SASL_MECHANISM, KAFKA_SASL_USERNAME and KAFKA_SASL_PASSWORD';

/** What to do about each refusal, by the protocol's name for it. */
const REFUSALS: Record<string, (settings: Settings) => string> = {
  SASL_AUTHENTICATION_FAILED: () => SIGN_IN,
  UNSUPPORTED_SASL_MECHANISM: () => SIGN_IN,
  ILLEGAL_SASL_STATE: () => 'the broker expects no sign-in on this port, so unset the KAFKA_SASL_ settings',
  TOPIC_AUTHORIZATION_FAILED: (settings) => `allow it to read ${topicsOf(settings).join(', ')}`,
  GROUP_AUTHORIZATION_FAILED: ({ KAFKA_GROUP_ID }) => `allow it to read in the group ${KAFKA_GROUP_ID}`,
  INCONSISTENT_GROUP_PROTOCOL: ({ KAFKA_GROUP_ID }) =>
    `another program uses the group ${KAFKA_GROUP_ID}, so choose another KAFKA_GROUP_ID`,
  INVALID_SESSION_TIMEOUT: () => "set KAFKA_SESSION_SECONDS within the broker's limits",
};

/** Puts a failure as one sentence that names the cause and the fix. */
export function explain(error: unknown, settings: Settings, { isRetried = true } = {}): KafkaProblem {
  const ending = isRetried ? '; AdPulse keeps trying.' : '.';
  if (error instanceof StoreUnavailable) {
    return { code: 'failed', message: `${publicMessageOf(error, settings)} Clicks wait in Kafka meanwhile.` };
  }
  if (error instanceof RegistryUnavailable) return { code: 'registry', message: error.message };
  const kafka = `Kafka at ${settings.KAFKA_BROKERS.join(', ')}`;
  const cause = (error instanceof AppError ? publicMessageOf(error, settings) : messageOf(error))
    .trim()
    .split('\n')
    .at(-1)!
    .replace(/^Connection error: |\.$/g, '');
  const { name, code = '' } = error as NodeJS.ErrnoException;
  const refused = (fix: string): KafkaProblem => ({
    code: 'refused',
    message: `${kafka} refused AdPulse (${cause}); ${fix}.`,
  });

  const refusal = REFUSALS[errorType(error)];
  if (refusal) return refused(refusal(settings));
  if (name === 'KafkaJSSASLAuthenticationError') return refused(SIGN_IN);
  if (/CERT|SIGNATURE|^ERR_(SSL|TLS|OSSL)/.test(code)) {
    const fix =
      code === 'ERR_TLS_CERT_ALTNAME_INVALID'
        ? 'use a host that the certificate names, or set KAFKA_TLS_VERIFY_HOST=false to check only its CA'
        : 'check the KAFKA_TLS settings';
    return { code: 'refused', message: `TLS with ${kafka} failed (${cause}); ${fix}.` };
  }
  if (error instanceof NoAnswer || /^KafkaJSConnection(Closed)?Error$/.test(name)) {
    // A broker that expects TLS or a sign-in just hangs up.
    const hungUp = error instanceof NoAnswer || name === 'KafkaJSConnectionClosedError' || code === 'ECONNRESET';
    const hint = hungUp ? ' If it is up, check the KAFKA_TLS and KAFKA_SASL settings.' : '';
    return { code: 'unreachable', message: `${kafka} cannot be reached (${cause})${ending}${hint}` };
  }
  return { code: 'failed', message: `Reading from ${kafka} failed (${cause})${ending}` };
}
