import { text } from 'node:stream/consumers';
import type { z } from 'zod';
import type { AccountRole } from '@/lib/accounts';
import { advertiserName, newName, newPassword, typedName } from '@/server/access/account-fields';
import { hashPassword, randomPassword } from '@/server/access/secrets';
import { AppError } from '@/server/errors';
import { withRuntime } from '@/server/runtime';
import { loadSettings } from '@/server/settings';
import { changePassword, createAccount, listAccounts } from '@/server/store/accounts/accounts';
import { isAdvertiserKnown } from '@/server/store/advertisers/rename';
import type { Session } from '@/server/store/session';

const AUTHOR = { actor: 'command line' };

export async function printAccounts(): Promise<void> {
  const accounts = await withRuntime(loadSettings(), ({ store }) => store.read(listAccounts));
  for (const { name, role, advertiser } of accounts) console.log([name, role, advertiser ?? []].flat().join('\t'));
}

export function addAccount(
  given: string,
  role: AccountRole,
  whose: string | undefined,
  fromStdin = false,
): Promise<void> {
  const name = checked('name', newName, given);
  if ((role === 'advertiser') !== (whose !== undefined)) {
    throw new AppError('bad_request', 'Give --role advertiser and --advertiser together.');
  }
  const advertiser = whose === undefined ? null : checked('advertiser', advertiserName, whose);
  return savePassword(name, fromStdin, async (db, passwordHash) => {
    if (advertiser !== null && !(await isAdvertiserKnown(db, advertiser))) {
      console.error(`No ad has the advertiser "${advertiser}" yet, so the account sees nothing until one does.`);
    }
    await createAccount(db, { name, role, advertiser, passwordHash }, AUTHOR);
  });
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
