import type { Outcome, SessionSteps, ShopResults } from '@/lib/shop/results';
import { chunksOf } from '@/server/store/bulk';
import type { Session } from '@/server/store/session';
import { endTask } from './tasks';

/** Keeps a statement within MySQL's packet limit when sessions are long. */
const SESSIONS_PER_STATEMENT = 10;

/** Marks the task done and stores its results. False, with nothing stored, when it had already ended. */
export async function finishTask(db: Session, id: string, { results, steps }: Outcome): Promise<boolean> {
  if (!(await endTask(db, id, { state: 'done' }))) return false;
  const taskId = Number(id);
  const ranked = <Row>(rows: Row[]): (Row & { taskId: number; rank: number })[] =>
    rows.map((row, index) => ({ ...row, taskId, rank: index + 1 }));
  const { categories, sessions, ...others } = results;
  await db.models.shopCategory.createMany({ data: ranked(categories) });
  await db.models.shopCategorySession.createMany({ data: ranked(sessions) });
  await db.models.shopResult.createMany({ data: [{ taskId, body: JSON.stringify(others) }] });
  const stored = ranked(steps.map(({ rows, ...session }) => ({ ...session, steps: JSON.stringify(rows) })));
  for (const data of chunksOf(stored, SESSIONS_PER_STATEMENT)) await db.models.shopSession.createMany({ data });
  return true;
}

/** Null unless the task is done. */
export async function findResults(db: Session, id: string): Promise<ShopResults | null> {
  const where = { taskId: Number(id) };
  const result = await db.models.shopResult.findUnique({ where });
  if (!result) return null;
  const categories = await db.models.shopCategory.findMany({ where, orderBy: { rank: 'asc' } });
  const sessions = await db.models.shopCategorySession.findMany({ where, orderBy: { rank: 'asc' } });
  const body = JSON.parse(result.body);
  return {
    categories: categories.map(({ categoryId, clicks, orders, pays }) => ({
      categoryId,
      clicks: Number(clicks),
      orders: Number(orders),
      pays: Number(pays),
    })),
    sessions: sessions.map(({ categoryId, sessionId, clicks }) => ({ categoryId, sessionId, clicks: Number(clicks) })),
    // Earlier releases stored no such reports, and no sellers.
    ...{ weighted: [], users: [], ...body },
    areas: (body.areas as ShopResults['areas']).map((row) => ({ ...row, seller: row.seller ?? null })),
  };
}

export async function findSteps(db: Session, taskId: string, sessionId: string): Promise<SessionSteps | null> {
  const record = await db.models.shopSession.findFirst({ where: { taskId: Number(taskId), sessionId } });
  return record && { sessionId, total: Number(record.total), rows: JSON.parse(record.steps) };
}
