import PQueue from 'p-queue';
import { type Credential, findHolders, type Holder } from '@/server/store/accounts/holders';
import type { Store } from '@/server/store/store';

/** How often `recheck` should run. Without it, the first call that comes later than twice this runs it. */
export const RECHECK_MS = 2000;

/**
 * The sessions and API tokens that this instance has seen. Only valid ones are kept, so the tables bound its size.
 * While the database is down they stay valid, since nobody can revoke one meanwhile.
 */
export class KnownCallers {
  private readonly holders = new Map<string, Holder>();
  private readonly lookups = new Map<string, Promise<Holder | undefined>>();
  private checkedAt = 0;
  private readonly checks = new PQueue({ concurrency: 1 });

  constructor(
    private readonly store: Store,
    private readonly onChange: () => void,
  ) {}

  async find(credential: Credential): Promise<Holder | undefined> {
    if (performance.now() - this.checkedAt > 2 * RECHECK_MS) await this.recheck().catch(() => {});
    return this.holders.get(credential.hash) ?? this.lookups.get(credential.hash) ?? this.lookUp(credential);
  }

  /** Forgets those who are gone and updates the rest. Checks run in turn, so an older answer never undoes a newer. */
  recheck(): Promise<void> {
    this.checkedAt = performance.now();
    return this.checks.add(() => this.compareWithStore());
  }

  private lookUp(credential: Credential): Promise<Holder | undefined> {
    const lookup = this.store
      .read((db) => findHolders(db, [credential]))
      .then(([holder]) => {
        if (holder) this.holders.set(holder.hash, holder);
        return holder;
      })
      .finally(() => this.lookups.delete(credential.hash));
    this.lookups.set(credential.hash, lookup);
    return lookup;
  }

  private async compareWithStore(): Promise<void> {
    const known = [...this.holders.values()];
    if (known.length === 0) return;
    const found = await this.store.read((db) => findHolders(db, known));
    const current = new Map(found.map((holder) => [holder.hash, holder]));
    const changed = known.filter(
      ({ hash, role, advertiser }) => current.get(hash)?.role !== role || current.get(hash)?.advertiser !== advertiser,
    );
    for (const { hash } of changed) {
      const holder = current.get(hash);
      if (holder) this.holders.set(hash, holder);
      else this.holders.delete(hash);
    }
    if (changed.length > 0) this.onChange();
  }
}
