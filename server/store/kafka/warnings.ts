import { compareText } from '@/lib/click';
import { DAY_MS } from '@/lib/days';
import type { KafkaWarning } from '@/lib/schemas/kafka';
import type { Session } from '@/server/store/session';
import { defineTable, upsertRows } from '@/server/store/upsert-rows';

/** A warning is shown until this long after its last line. */
export const WARNING_SHOWN_MS = DAY_MS;
export const NOTE_CODE = 'note';
/** Any other warning may quote a user's id, which only admins may see. The log has its whole text. */
const QUOTES_ONLY_COLUMNS = ['count_column', 'possible_flag', 'local_epoch'];

export interface NewWarning {
  /** Empty for a note. */
  topic: string;
  /** The warning's code. For a note it is followed by a colon and something that tells notes apart. */
  name: string;
  message: string;
  lines: number;
}

const WARNINGS = defineTable({
  name: 'kafka_warnings',
  columns: { topic: 'text', name: 'key', message: 'text', line_count: 'int', first_at: 'int', last_at: 'int' },
  add: ['line_count'],
  set: ['message', 'last_at'],
});

/** Call in the batch's transaction, so that no doubtful line is counted without its warning. */
export async function saveWarnings(db: Session, warnings: NewWarning[], now: number = Date.now()): Promise<void> {
  if (warnings.length === 0) return;
  await db.models.kafkaWarning.deleteMany({ where: { lastAt: { lt: now - WARNING_SHOWN_MS } } });
  const rows = warnings
    .toSorted((a, b) => compareText(a.topic, b.topic) || compareText(a.name, b.name))
    .map(({ topic, name, message, lines }) => {
      const shown = QUOTES_ONLY_COLUMNS.includes(name) ? message : withoutIds(message);
      return { topic, name, message: shown.toWellFormed(), line_count: lines, first_at: now, last_at: now };
    });
  await upsertRows(db, WARNINGS, rows);
}

/** A path can hold an id of any shape. */
function withoutIds(message: string): string {
  return message.replace(/"[^"]*"/g, (quoted) => (/[\d@/]/.test(quoted) ? '"…"' : quoted));
}

export async function listWarnings(db: Session, now: number): Promise<KafkaWarning[]> {
  const rows = await db.models.kafkaWarning.findMany({
    where: { lastAt: { gte: now - WARNING_SHOWN_MS } },
    orderBy: [{ topic: 'asc' }, { name: 'asc' }],
  });
  return rows.map(({ topic, name, message, lineCount, firstAt, lastAt }) => ({
    topic: topic || null,
    code: name.split(':')[0] as KafkaWarning['code'],
    message,
    lines: topic ? Number(lineCount) : null,
    firstAt: Number(firstAt),
    lastAt: Number(lastAt),
  }));
}
