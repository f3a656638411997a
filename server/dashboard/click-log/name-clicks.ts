import { byName, EXTRA_NAMES, isLabelField, LABEL_NAMES, type LabelField } from '@/lib/fields';
import type { Language } from '@/lib/i18n/language';
import type { LoggedClick } from '@/lib/schemas/click-log';
import { nameIn } from '@/server/dashboard/row-paging';
import { findLabels, findSubjects } from '@/server/store/dashboard/subjects';
import type { Session } from '@/server/store/session';

type KeyName = 'city' | 'ad' | LabelField;

/** A click as the log holds it, with the keys of its city, ad and labels. */
export type KeyedClick = Omit<LoggedClick, 'time' | 'province' | 'adId' | 'adName' | 'owed' | KeyName> &
  Record<'entry' | 'time' | KeyName, number>;

export async function nameClicks(db: Session, clicks: KeyedClick[], lang: Language): Promise<LoggedClick[]> {
  const idsOf = (key: KeyName): number[] => [...new Set(clicks.map((click) => click[key]))];
  const cities = await findSubjects(db, 'city', idsOf('city'));
  const ads = await findSubjects(db, 'ad', idsOf('ad'));
  const labels = new Map<LabelField, Map<number, string>>();
  for (const field of LABEL_NAMES) {
    const ids = idsOf(field).filter(Boolean);
    if (ids.length > 0) labels.set(field, await findLabels(db, field, ids));
  }
  return clicks.map((click) => {
    const { province, city } = cities.get(click.city)!;
    const { adId, name } = ads.get(click.ad)!.ad!;
    return {
      time: new Date(click.time).toISOString(),
      province: nameIn(lang, province!),
      city: nameIn(lang, city!),
      userId: click.userId,
      adId,
      ip: click.ip,
      verdict: click.verdict,
      ...byName(EXTRA_NAMES, (field) =>
        isLabelField(field) ? (labels.get(field)?.get(click[field]) ?? null) : click[field],
      ),
      source: click.source,
      adName: name,
    };
  });
}
