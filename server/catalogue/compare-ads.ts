// What importing a table would do to the catalogue.
import type { Sentence } from '@/lib/i18n/define-messages';
import type { AdChange, CataloguePreview } from '@/lib/schemas/catalogue';
import { isListed } from '@/lib/views/catalogue';
import { quote } from '@/server/input/problem';
import { notesOnIds } from '@/server/sources/files/list-ids';
import { findAds } from '@/server/store/catalogue/find-ads';
import type { Session } from '@/server/store/session';
import type { AdTable } from './import-ads';

const SHOWN_CHANGES = 100;

const count = new Intl.NumberFormat('en').format;

export async function compareAds(db: Session, { ads, fields, ignoredColumns }: AdTable): Promise<CataloguePreview> {
  const ids = ads.map(({ adId }) => adId);
  const stored = new Map((await findAds(db, 'code', ids)).map((ad) => [ad.adId, ad]));
  const counts = { added: 0, changed: 0, unchanged: 0 };
  const changes: AdChange[] = [];
  for (const ad of ads) {
    const before = stored.get(ad.adId);
    const own = fields
      .map((field) => ({ adId: ad.adId, field, from: before?.[field] ?? null, to: ad[field] }))
      .filter(({ from, to }) => from !== to);
    counts[own.length === 0 ? 'unchanged' : before && isListed(before) ? 'changed' : 'added']++;
    changes.push(...own);
  }
  const harm = ({ from, to }: AdChange): number => (to === null ? 2 : from === null ? 0 : 1);
  return {
    ...counts,
    erased: changes.filter(({ to }) => to === null).length,
    ignoredColumns,
    changeCount: changes.length,
    changes: changes.sort((a, b) => harm(b) - harm(a)).slice(0, SHOWN_CHANGES),
  };
}

/** What is lost or left out, which an import says even when no preview was asked for. */
export function notesOnAds({ ads, ignoredColumns, repeated }: AdTable, { erased }: CataloguePreview): Sentence[] {
  const notes = notesOnIds(ads.map(({ adId }) => adId));
  if (ignoredColumns.length > 0) {
    const names = quote(ignoredColumns.join(', '), 300);
    notes.push({ en: `These columns are ignored: ${names}.`, zh: `以下列会被忽略：${names}。` });
  }
  if (erased > 0) {
    notes.push({
      en: `Empty cells erase ${count(erased)} of the catalogue's values. To keep a field as it is, leave its column out.`,
      zh: `空单元格会清除目录中已有的 ${count(erased)} 个值。如要保留某个字段，请删去它所在的列。`,
    });
  }
  if (repeated.length > 0) {
    const ids = quote(repeated.join(', '), 200);
    notes.push({
      en: `These ids are on several lines that differ, and the last is used: ${ids}.`,
      zh: `以下 ID 出现在内容不同的多行中，以最后一行为准：${ids}。`,
    });
  }
  return notes;
}
