// A redirect that passes its query on to the landing page, or a beacon at a path that is not known, makes one click
// look like several.
import { LRUCache } from 'lru-cache';
import { type Click, IP_USER_PREFIX } from '@/lib/click';
import type { Sentence } from '@/lib/i18n/define-messages';
import type { ClickBuilder } from '@/server/input/clicks/click-builder';
import { ZH_NAMES } from '@/server/input/options';
import { quote } from '@/server/input/problem';

const SAME_VISIT_MS = 10_000;
/** Enough for the clicks of that long on a busy server. */
const MAX_VISITS = 20_000;

type Visit = Pick<Click, 'user' | 'ip' | 'ad' | 'time'> & { path: string };

/** Watches the paths of the requests that count as clicks. */
export class ClickPaths {
  private firstPath: string | undefined;
  /** While all requests have one path, nothing needs comparing, and the latest are only kept. */
  private waiting: Visit[] = [];
  private visits: LRUCache<string, Visit> | undefined;

  constructor(private readonly builder: ClickBuilder) {}

  /** `namesEvent` says that the request has a parameter that may say what it is. */
  add({ user, ip, ad, time }: Click, path: string, namesEvent: boolean): void {
    const { options, warnings } = this.builder;
    if (options.clickWhen) return;
    const first = (this.firstPath ??= structuredClone(path));
    if (path !== first && !namesEvent) {
      // When the ad is given and not read from the query, a request for any path has it.
      warnings.add(options.adId === undefined ? 'several_paths' : 'doubtful_path', () =>
        this.withFix({
          en: `Requests for both ${quote(first)} and ${quote(path)} count as clicks.`,
          zh: `对 ${quote(first)} 和 ${quote(path)} 的请求都计为点击。`,
        }),
      );
    }
    const visit = { user, ip, ad, time, path };
    if (!this.visits && path === first) {
      if (this.waiting.push(visit) > MAX_VISITS) this.waiting = this.waiting.slice(-MAX_VISITS / 2);
      return;
    }
    for (const each of this.waiting.splice(0)) this.remember(each);
    const earlier = this.remember(visit);
    if (!earlier) return;
    warnings.add('doubtful_path', () =>
      this.withFix({
        en: `One visitor asked for one ad at both ${quote(earlier.path)} and ${quote(path)} within seconds, which may be one click.`,
        zh: `同一访客在几秒内就同一广告请求了 ${quote(earlier.path)} 和 ${quote(path)}，这可能只是一次点击。`,
      }),
    );
  }

  /** Returns the same visitor's recent request for the ad at another path, if there is one. */
  private remember(visit: Visit): Visit | undefined {
    const visits = (this.visits ??= new LRUCache({ max: MAX_VISITS }));
    const { user, ip, ad, time, path } = visit;
    let found: Visit | undefined;
    // A redirect may drop the user's id from the query, so the address is compared too.
    for (const visitor of ip && !user.startsWith(IP_USER_PREFIX) ? [user, IP_USER_PREFIX + ip] : [user]) {
      const key = `${visitor}\n${ad}`;
      const earlier = visits.peek(key);
      visits.set(key, visit);
      if (!earlier || earlier.path === path || Math.abs(time - earlier.time) > SAME_VISIT_MS) continue;
      if (earlier.user === visitor || user === visitor) found = earlier;
    }
    return found;
  }

  private withFix({ en, zh }: Sentence): Sentence {
    return {
      en: `${en} Name the paths that are clicks with ${this.builder.options.names.clickWhen}, as in path=PATH,PATH.`,
      zh: `${zh}请在${ZH_NAMES.clickWhen}中指定哪些路径是点击，如 path=路径,路径。`,
    };
  }
}
