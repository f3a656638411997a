import type { Schedule } from '@/lib/schemas/alerts';
import { AppError } from '@/server/errors';
import { recordAudit } from '@/server/store/audit/record-audit';
import type { Session } from '@/server/store/session';
import { lockAlertRules } from './rules';
import { getDestination } from './webhooks';

const MAX_SCHEDULES = 500;

export type StoredSchedule = Schedule & { lastDay: number };

export async function listSchedules(db: Session): Promise<StoredSchedule[]> {
  return (await db.models.reportSchedule.findMany({ orderBy: { id: 'asc' } })) as StoredSchedule[];
}

export async function addSchedule(
  db: Session,
  data: Omit<StoredSchedule, 'id'>,
  actor: string | null,
): Promise<StoredSchedule> {
  await lockAlertRules(db);
  if ((await db.models.reportSchedule.count()) >= MAX_SCHEDULES)
    throw new AppError('too_many_schedules', `There may be ${MAX_SCHEDULES} scheduled reports; remove one first.`, 409);
  await audit(db, 'schedule_add', data, actor);
  return (await db.models.reportSchedule.create({ data })) as StoredSchedule;
}

export async function removeSchedule(db: Session, id: number, actor: string | null): Promise<void> {
  await lockAlertRules(db);
  const found = (await db.models.reportSchedule.findUnique({ where: { id } })) as StoredSchedule | null;
  if (!found) throw new AppError('not_found', `There is no scheduled report ${id}.`, 404);
  await audit(db, 'schedule_remove', found, actor);
  await db.models.reportSchedule.delete({ where: { id } });
}

/** False when another instance has sent that period, or the schedule is gone. */
export async function claimPeriod(db: Session, id: number, lastDay: number): Promise<boolean> {
  await lockAlertRules(db);
  const where = { id, lastDay: { lt: lastDay } };
  return (await db.models.reportSchedule.updateMany({ where, data: { lastDay } })).count > 0;
}

async function audit(
  db: Session,
  action: 'schedule_add' | 'schedule_remove',
  { webhookId, period, advertiser }: Omit<Schedule, 'id'>,
  actor: string | null,
): Promise<void> {
  const { name } = await getDestination(db, webhookId);
  await recordAudit(db, [{ actor, action, subject: name, details: { period, advertiser } }]);
}
