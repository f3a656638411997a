// What an instance needs to answer a tracking link without asking the database. A copy is kept in DATA_DIR, so that
// links work when an instance starts during an outage too.
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { MINUTE_MS } from '@/lib/days';
import { byName } from '@/lib/fields';
import { checkLandingUrl } from '@/server/catalogue/ad-schema';
import { messageOf } from '@/server/errors';
import type { Runtime } from '@/server/runtime';
import { getSecret } from '@/server/store/accounts/secrets';
import { ensureCookieKey, getCatalogueVersion, listLabelsAfter, listLandingUrls } from '@/server/store/links/links';
import { LINK_LABELS, type LinkLabel } from './labels';
import { readSaved, save } from './saved-files';

/** The longest that a visitor waits for the database: after a change to a link that works, and instead of a 404. */
const PATIENCE_MS = { known: 1000, unknown: 3000 };
/** In a store with no links. The first request for a new link does not wait for the next look. */
const IDLE_LOOK_MS = 10_000;

interface Copy {
  cookieKey: string | null;
  landingUrls: [adId: string, url: string][];
  labels: Record<LinkLabel, string[]>;
}

export class LinkBook {
  cookieKey: string | null = null;
  /** The names that the store holds, and those that this instance has let in since. */
  readonly labels = byName(LINK_LABELS, () => new Set<string>());
  /** False until the database or the copy has been read. */
  isLoaded = false;
  private landingUrls = new Map<string, string>();
  private version: string | undefined;
  private readonly lastLabelIds = byName(LINK_LABELS, () => 0);
  private readonly path: string;
  private saved = { landingUrls: this.landingUrls, labelCount: 0, at: -Infinity };
  /** The changes that this process has made to the store, and how many of them the last look saw. */
  private readonly changes = { made: 0, seen: 0 };
  private looking: Promise<void> | undefined;
  private nextLook: Promise<void> | undefined;
  private lookedAt = -Infinity;
  private hasFailed = false;

  constructor(private readonly runtime: Runtime) {
    const { DATA_DIR, DATABASE_URL } = runtime.settings;
    // An instance that is pointed at another database must not serve the links of the last one.
    const { hostname = '', pathname = '' } = URL.parse(DATABASE_URL ?? '') ?? {};
    const database = createHash('sha256').update(`${hostname}${pathname}`).digest('hex').slice(0, 12);
    this.path = join(DATA_DIR, 'links', `book-${database}.json`);
  }

  async open(): Promise<void> {
    this.runtime.store.events.on('change', this.noteChange);
    const copy = await readSaved<Copy>(this.path, this.runtime.log);
    if (!copy || this.isLoaded) return;
    this.cookieKey = copy.cookieKey;
    this.landingUrls = this.saved.landingUrls = new Map(copy.landingUrls);
    for (const field of LINK_LABELS) for (const name of copy.labels[field]) this.labels[field].add(name);
    this.isLoaded = true;
  }

  async close(): Promise<void> {
    this.runtime.store.events.off('change', this.noteChange);
    await this.saveCopy(0);
    await Promise.allSettled([this.looking, this.nextLook]);
  }

  landingUrlOf(adId: string): string | undefined {
    return this.landingUrls.get(adId);
  }

  /**
   * What a request for this ad should wait for, if the book may be behind: the ad is unknown, or this process has just
   * changed the store. Nobody waits for a database that is known to be down or to hang.
   */
  catchUp(adId: string): Promise<void> | undefined {
    const isKnown = this.landingUrls.has(adId) && this.cookieKey !== null;
    if (this.hasFailed || (isKnown && this.changes.seen === this.changes.made)) return undefined;
    const waited = this.looking ? performance.now() - this.lookedAt : 0;
    const patience = PATIENCE_MS[isKnown ? 'known' : 'unknown'] - waited;
    if (patience <= 0) return undefined;
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, patience);
      const end = (): void => resolve(clearTimeout(timer));
      this.look().then(end, end);
    });
  }

  async refresh(): Promise<void> {
    const isIdle = this.landingUrls.size === 0 && !this.hasFailed && performance.now() - this.lookedAt < IDLE_LOOK_MS;
    if (!isIdle) await this.look();
  }

  private readonly noteChange = (): void => {
    this.changes.made++;
    this.look().catch(() => {});
  };

  /** Resolves after a read that began after the call. However many call, one read runs and one waits. */
  private look(): Promise<void> {
    if (!this.looking) return (this.looking = this.read().finally(() => (this.looking = undefined)));
    return (this.nextLook ??= this.looking
      .catch(() => {})
      .then(() => {
        this.nextLook = undefined;
        return this.looking ?? this.look();
      }));
  }

  private async read(): Promise<void> {
    this.lookedAt = performance.now();
    const { made } = this.changes;
    try {
      await this.readStore();
    } catch (error) {
      this.hasFailed = true;
      throw error;
    }
    [this.hasFailed, this.isLoaded, this.changes.seen] = [false, true, made];
    await this.saveCopy(MINUTE_MS);
  }

  private async readStore(): Promise<void> {
    const { store } = this.runtime;
    const changed = await store.read(async (db) => {
      const version = await getCatalogueVersion(db);
      const ads = version === this.version ? undefined : await listLandingUrls(db);
      if ((ads?.length ?? this.landingUrls.size) === 0) return ads && { version, ads, key: null };
      for (const field of LINK_LABELS) {
        for (const { id, name } of await listLabelsAfter(db, field, this.lastLabelIds[field])) {
          this.labels[field].add(name);
          this.lastLabelIds[field] = id;
        }
      }
      return ads && { version, ads, key: await getSecret(db, 'link_cookie_key') };
    });
    if (!changed) return;
    const { version, ads, key } = changed;
    // A row that was written past the catalogue may hold anything.
    const valid = ads.filter(({ landingUrl }) => !checkLandingUrl(landingUrl));
    this.landingUrls = new Map(valid.map(({ adId, landingUrl }) => [adId, landingUrl]));
    // The key comes last, because a database that is read-only cannot make it.
    if (ads.length > 0) this.cookieKey = key ?? (await store.write(ensureCookieKey));
    this.version = version;
  }

  /** New labels alone are saved no more often than every `pauseMs`. A store that never had a link gets no file. */
  private async saveCopy(pauseMs: number): Promise<void> {
    const { saved, landingUrls, labels, cookieKey } = this;
    if (landingUrls.size + saved.landingUrls.size === 0) return;
    const labelCount = LINK_LABELS.reduce((sum, field) => sum + labels[field].size, 0);
    const areLabelsDue = labelCount !== saved.labelCount && performance.now() - saved.at >= pauseMs;
    if (landingUrls === saved.landingUrls && !areLabelsDue) return;
    this.saved = { landingUrls, labelCount, at: performance.now() };
    const copy: Copy = {
      cookieKey,
      landingUrls: [...landingUrls],
      labels: byName(LINK_LABELS, (field) => [...labels[field]]),
    };
    await save(this.path, copy).catch((error: unknown) =>
      this.runtime.log.warn(`The tracking links could not be copied to DATA_DIR (${messageOf(error)}).`),
    );
  }
}
