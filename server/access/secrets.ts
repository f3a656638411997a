import { createHash, randomBytes, scrypt, timingSafeEqual } from 'node:crypto';

/** Tells an API token from a mistake without a query, and lets secret scanners find one. */
export const TOKEN_PREFIX = 'adp_';

/** Each hash takes only 16 MB and makes several passes instead, so that a burst of sign-ins cannot exhaust memory. */
export const SCRYPT_COST = [2 ** 14, 8, 5];
const KEY_BYTES = 32;

export function randomSecret(bytes: number = 32): string {
  return randomBytes(bytes).toString('base64url');
}

/** 96 bits in hex, which a double click selects whole and which has no letters that look alike. */
export function randomPassword(): string {
  return randomBytes(12).toString('hex');
}

/** For random secrets, which are too long to guess and need no slow hash. */
export function digest(secret: string): string {
  return createHash('sha256').update(secret).digest('hex');
}

export function isSameSecret(given: string, expected: string | undefined): boolean {
  return expected !== undefined && timingSafeEqual(Buffer.from(digest(given)), Buffer.from(digest(expected)));
}

function derive(password: string, salt: string, [N, r, p]: number[]): Promise<string> {
  return new Promise((resolve, reject) => {
    // Keyboards and input methods differ in how they compose the same character.
    scrypt(password.normalize('NFKC'), salt, KEY_BYTES, { N, r, p }, (error, key) =>
      error ? reject(error) : resolve(key.toString('base64url')),
    );
  });
}

/** The hash names its own cost, so that the cost can rise without locking anybody out. */
export async function hashPassword(password: string): Promise<string> {
  const salt = randomSecret(16);
  return ['scrypt', SCRYPT_COST.join(','), salt, await derive(password, salt, SCRYPT_COST)].join('$');
}

/** Takes just as long when there is no hash, so that the time does not reveal which accounts exist. */
export async function verifyPassword(password: string, hash: string | null): Promise<boolean> {
  const [, cost, salt = '', key] = hash?.split('$') ?? [];
  return isSameSecret(await derive(password, salt, cost?.split(',').map(Number) ?? SCRYPT_COST), key);
}
