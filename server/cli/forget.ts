import { AppError } from '@/server/errors';
import { type Forgotten, forgetUser } from '@/server/forget/forget';
import { withRuntime } from '@/server/runtime';
import { loadSettings } from '@/server/settings';
import { plural } from './plural';

export async function forget(options: { user: string; format: 'text' | 'json' }): Promise<void> {
  const user = options.user.trim();
  if (user === '') throw new AppError('bad_user', "--user needs a user's id.");
  const forgotten = await withRuntime(loadSettings(), (runtime) => forgetUser(runtime, user, 'command line'));
  console.log(options.format === 'json' ? JSON.stringify(forgotten) : describe(forgotten));
}

function describe({ clicks, conversions, kept }: Forgotten): string {
  const reasons = [
    kept.blocked &&
      'The id stays on the blacklist, because the block is in force. Unblock the user and run this again.',
    kept.trusted && 'The id stays among the trusted users, because that is a rule. Remove it on the Rules page.',
    kept.auditEntries > 0 &&
      `The audit log has ${plural(kept.auditEntries, 'entry', 'entries')} about the id, which may give an IP, because it must show who was blocked and why.`,
    kept.rejections > 0 &&
      `The id appears in ${plural(kept.rejections, 'rejected line')}, because a line that could not be read has no user. RETENTION_REJECTIONS removes the oldest.`,
    conversions &&
      'Conversions keep their order ids, and a hash of what they were sent with, so that no order counts twice.',
    'Notes keep what an admin wrote, and corrections keep their IP ranges, because they explain changes to a bill.',
    "Old backups, Kafka, imported files, shop data sets and results, and the database's own logs are not changed.",
    'A click that arrives under this id later is stored as usual.',
  ];
  return [
    clicks > 0
      ? `${plural(clicks, 'click')} in the log now ${clicks === 1 ? 'has' : 'have'} a random user id, and no IP, user agent or click id.`
      : 'The click log holds no click of this user.',
    ...(conversions ? [`The user id and the click id are erased in ${plural(conversions, 'conversion')}.`] : []),
    "The user's counts have the random id, and no sum has changed. Other servers clear their caches within a minute.",
    'The output topic and the next export get the erased clicks too.',
    '',
    'What is kept:',
    ...reasons.flatMap((reason) => (reason ? `- ${reason}` : [])),
  ].join('\n');
}
