import type { QueryScope } from '@/lib/access';
import { compareText } from '@/lib/click';
import { dimensionOfFilter } from '@/lib/dimensions';
import type { Choice, ChoicesData, ChoicesParams } from '@/lib/views/dashboard';
import { groupSubject } from '@/server/query/groups';
import { findAds, listLabels } from '@/server/store/catalogue/find-ads';
import { findMenuDays, findOwnKeys, listAdsInScope } from '@/server/store/dashboard/own-data';
import { adSubject, findSubjects, searchLabels } from '@/server/store/dashboard/subjects';
import { citiesOf, type Key, resolveFilter } from '@/server/store/dashboard/selection';
import type { Session } from '@/server/store/session';
import { matches } from './arrange-rows';

const MAX_CHOICES = 50;

/** The values that a filter offers. Regions and ads are those that the store has seen, or an advertiser's own. */
export async function loadChoices(
  db: Session,
  scope: QueryScope,
  today: number,
  params: ChoicesParams,
): Promise<ChoicesData> {
  const choices = await findChoices(db, scope, today, params);
  return { choices: choices.slice(0, MAX_CHOICES), more: choices.length > MAX_CHOICES };
}

async function findChoices(
  db: Session,
  scope: QueryScope,
  today: number,
  { field, search, ...given }: ChoicesParams,
): Promise<Choice[]> {
  const others = { ...given, [field]: undefined };
  const query = { search, limit: MAX_CHOICES + 1 };
  const { name, source } = dimensionOfFilter(field);
  const ownKeys = async (key: Exclude<Key, 'ad'>): Promise<number[] | undefined> =>
    scope.advertiser === null ? undefined : findOwnKeys(db, scope, key, await findMenuDays(db, scope));
  if (source.kind === 'catalogue') {
    const labels =
      scope.advertiser === null ? listLabels(db, source.field, query) : listOwnLabels(db, scope, source.field, search);
    return (await labels).map((value) => ({ key: value, value }));
  }
  if (source.kind === 'provinceGroups') {
    const groups = source.groups.map((group) => ({ ...groupSubject(name, group.name, group.zh), value: group.name }));
    return groups.filter((group) => matches(group, search));
  }
  if (source.kind === 'log') {
    const labels = await searchLabels(db, source.key, search ?? '', query.limit, await ownKeys(source.key));
    return labels.map((value) => ({ ...groupSubject(name, value), value }));
  }
  const { key } = source;
  if (key === 'ad') {
    const ads = await listAdsInScope(db, scope, today, {
      ...query,
      advertiser: others.advertiser,
      adType: others.adType,
    });
    return ads.map((ad) => ({ ...adSubject(ad), value: ad.adId }));
  }
  const selection = await resolveFilter(db, scope, others);
  const ids = key === 'city' ? await citiesOf(db, selection) : selection.province;
  const own = await ownKeys(key);
  const allowed = own && ids ? own.filter((id) => ids.includes(id)) : (own ?? ids);
  return [...(await findSubjects(db, key, allowed)).values()]
    .filter((subject) => matches(subject, search))
    .map((subject) => ({ ...subject, value: subject[key]!.name }))
    .sort((a, b) => a.value.localeCompare(b.value, 'en') || a.key.localeCompare(b.key, 'en'));
}

async function listOwnLabels(
  db: Session,
  scope: QueryScope,
  field: 'advertiser' | 'adType',
  search: string = '',
): Promise<string[]> {
  const ads = await findAds(db, 'id', (await resolveFilter(db, scope, {})).ad!);
  const labels = new Set(ads.flatMap((ad) => (field === 'advertiser' ? scope.advertiser : ad[field]) ?? []));
  return [...labels].filter((label) => label.toLowerCase().includes(search.toLowerCase())).sort(compareText);
}
