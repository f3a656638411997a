// Errors that trying again will not cure, each with what to do about it.
import { AppError } from '@/server/errors';
import { causeOf, codesOf } from './failures';

export const PRIVILEGES = 'SELECT, INSERT, UPDATE, DELETE, CREATE, ALTER, DROP, CREATE VIEW';

/** By the error's code, or by its words where the code is a general one. The numbers from 45000 are the driver's own. */
const REFUSALS: [pattern: RegExp, fix: string][] = [
  [/^(1044|1142|1143)$/, `check the account in DATABASE_URL, and grant it ${PRIVILEGES} on the database`],
  [/^1153$/, 'raise max_allowed_packet on the server, and restart AdPulse'],
  [
    /prohibits use of GET_LOCK/,
    'a first start and an upgrade take that lock, so set pxc_strict_mode=PERMISSIVE until AdPulse has started once',
  ],
  [/^3159$/, 'add sslmode=required, verify_ca or verify_identity to DATABASE_URL'],
  [/^45023$/, 'turn on TLS in the server, or take the ssl options out of DATABASE_URL'],
  [
    /^(ERR_TLS_CERT_ALTNAME_INVALID|45059)$/,
    "use a host that the server's certificate names, or add sslmode=verify_ca to DATABASE_URL to check only its CA",
  ],
  [
    /SELF_SIGNED|^UNABLE_TO_(VERIFY|GET_ISSUER)|^CERT_SIGNATURE_FAILURE$|^450(56|57|62|63)$/,
    "the server's certificate is not trusted, so give its CA as sslca in DATABASE_URL, or use sslmode=required alone",
  ],
];

export function refusal(location: string, error: unknown, fix: string): AppError {
  return new AppError('store_refused', `${location} refused AdPulse (${causeOf(error)}); ${fix}.`, 503, {
    cause: error,
  });
}

/** Undefined unless the error is one of those above. */
export function knownRefusal(location: string, error: unknown): AppError | undefined {
  if (error instanceof AppError) return undefined;
  const signs = [...codesOf(error), causeOf(error)];
  const found = REFUSALS.find(([pattern]) => signs.some((sign) => pattern.test(sign)));
  return found && refusal(location, error, found[1]);
}
