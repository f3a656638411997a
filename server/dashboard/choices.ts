import type { QueryScope } from '@/lib/access';
import { dimensionOfFilter } from '@/lib/dimensions';
import type { Choice, ChoicesData, ChoicesParams } from '@/lib/views/dashboard';
import { groupSubject } from '@/server/query/groups';
import { listAds, listLabels } from '@/server/store/catalogue/find-ads';
import { adSubject, findSubjects, searchLabels } from '@/server/store/dashboard/subjects';
import { citiesOf, resolveFilter } from '@/server/store/dashboard/selection';
import type { Session } from '@/server/store/session';
import { matches } from './arrange-rows';

const MAX_CHOICES = 50;

/** The values that a filter offers. Regions and ads are those that the store has seen. */
export async function loadChoices(db: Session, scope: QueryScope, params: ChoicesParams): Promise<ChoicesData> {
  const choices = await findChoices(db, scope, params);
  return { choices: choices.slice(0, MAX_CHOICES), more: choices.length > MAX_CHOICES };
}

async function findChoices(
  db: Session,
  scope: QueryScope,
  { field, search, ...given }: ChoicesParams,
): Promise<Choice[]> {
  const others = { ...given, [field]: undefined };
  const query = { search, limit: MAX_CHOICES + 1 };
  const { name, source } = dimensionOfFilter(field);
  if (source.kind === 'catalogue') {
    return (await listLabels(db, source.field, query)).map((value) => ({ key: value, value }));
  }
  if (source.kind === 'provinceGroups') {
    const groups = source.groups.map((group) => ({ ...groupSubject(name, group.name, group.zh), value: group.name }));
    return groups.filter((group) => matches(group, search));
  }
  if (source.kind === 'log') {
    const labels = await searchLabels(db, source.key, search ?? '', query.limit);
    return labels.map((value) => ({ ...groupSubject(name, value), value }));
  }
  const { key } = source;
  if (key === 'ad') {
    const ads = await listAds(db, { ...query, advertiser: others.advertiser, adType: others.adType });
    return ads.map((ad) => ({ ...adSubject(ad), value: ad.adId }));
  }
  const selection = await resolveFilter(db, scope, others);
  const ids = key === 'city' ? await citiesOf(db, selection) : selection.province;
  return [...(await findSubjects(db, key, ids)).values()]
    .filter((subject) => matches(subject, search))
    .map((subject) => ({ ...subject, value: subject[key]!.name }))
    .sort((a, b) => a.value.localeCompare(b.value, 'en') || a.key.localeCompare(b.key, 'en'));
}
