import { appendToLog } from '@/server/store/batch/log';
import { lockControl } from '@/server/store/control';
import { lockLog } from '@/server/store/fold/position';
import type { Session } from '@/server/store/session';
import { INSTANCE_NAME, type Store } from '@/server/store/store';

/** Like `Store.change`, but it locks the log first, and leaves it to `work` when to lock the control row. */
export async function changeUnderLogLock<T>(store: Store, work: (db: Session) => Promise<T>): Promise<T> {
  const result = await store.write(async (db) => {
    const startedAt = performance.now();
    await lockLog(db);
    const value = await work(db);
    await lockControl(db);
    await appendToLog(db, { source: 'change', instance: INSTANCE_NAME, startedAt });
    return value;
  });
  store.events.emit('commit');
  return result;
}
