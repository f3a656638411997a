import { text } from 'node:stream/consumers';
import type { z } from 'zod';
import type { AccountRole } from '@/lib/accounts';
import { newName, newPassword, typedName } from '@/server/access/account-fields';
import { hashPassword, randomPassword } from '@/server/access/secrets';
import { AppError } from '@/server/errors';
import { withRuntime } from '@/server/runtime';
import { loadSettings } from '@/server/settings';
import { changePassword, createAccount, listAccounts } from '@/server/store/accounts/accounts';
import type { Session } from '@/server/store/session';

const AUTHOR = { actor: 'command line' };

export async function printAccounts(): Promise<void> {
  const accounts = await withRuntime(loadSettings(), ({ store }) => store.read(listAccounts));
  for (const { name, role } of accounts) console.log(`${name}\t${role}`);
}

export function addAccount(given: string, role: AccountRole, fromStdin = false): Promise<void> {
  const name = checked('name', newName, given);
  return savePassword(name, fromStdin, (db, passwordHash) =>
    createAccount(db, { name, role, advertiser: null, passwordHash }, AUTHOR),
  );
}

export function resetPassword(given: string, fromStdin = false): Promise<void> {
  const name = checked('name', typedName, given);
  return savePassword(name, fromStdin, (db, hash) => changePassword(db, name, hash, AUTHOR));
}

/** There is no flag that takes a password: it would show in the shell's history and the process list. */
async function savePassword(
  name: string,
  fromStdin: boolean,
  save: (db: Session, hash: string) => Promise<void>,
): Promise<void> {
  const password = fromStdin
    ? checked('password', newPassword, (await text(process.stdin)).replace(/\r?\n$/, ''))
    : randomPassword();
  const hash = await hashPassword(password);
  await withRuntime(loadSettings(), ({ store }) => store.write((db) => save(db, hash)));
  console.error(`The password of "${name}" is ${fromStdin ? 'set.' : 'now:'}`);
  if (!fromStdin) console.log(password);
}

function checked(what: string, schema: z.ZodType<string>, given: string): string {
  const { data, error } = schema.safeParse(given);
  if (error) throw new AppError('bad_request', `The ${what} ${error.issues[0]!.message}.`);
  return data;
}
