// What a table of ads does to the catalogue and to the ads' terms. An edit of one ad is a table of one line.
import { formatDay } from '@/lib/days';
import type { Sentence } from '@/lib/i18n/define-messages';
import type { AdChange, CatalogueAd, CataloguePreview } from '@/lib/schemas/catalogue';
import { TERMS_FIELDS, type TermsField } from '@/lib/schemas/terms';
import { isListed } from '@/lib/views/catalogue';
import { forEachInTurns } from '@/server/columns/sliceable';
import { Refusal } from '@/server/errors';
import { quote } from '@/server/input/problem';
import { notesOnIds } from '@/server/sources/files/list-ids';
import { listAdvertisersWithLogin } from '@/server/store/accounts/holders';
import { findAds } from '@/server/store/catalogue/find-ads';
import type { Session } from '@/server/store/session';
import type { AdDraft, TermsDraft } from '@/server/terms/draft';
import { changesOf, type TermsEdit, type TermsValues } from '@/server/terms/history';
import { hasZeroBudget, ZERO_BUDGET } from '@/server/terms/read-terms';
import type { AdTable } from './import-ads';
import type { TermsLine } from './import-terms';

const SHOWN_CHANGES = 100;
/** Counting waits while an import is saved, and each change of terms is also an entry of the audit log. */
const MAX_TERMS_CHANGES = 20_000;

const count = new Intl.NumberFormat('en').format;

export interface Comparison {
  counts: Pick<CataloguePreview, 'added' | 'changed' | 'unchanged'>;
  changes: AdChange[];
}

/** Puts into the draft the terms and the moves that follow from the table. */
export async function compareAds(
  db: Session,
  draft: TermsDraft,
  { ads, fields, terms }: Pick<AdTable, 'ads' | 'fields'> & Partial<Pick<AdTable, 'terms'>>,
): Promise<Comparison> {
  const ids = ads.map(({ adId }) => adId);
  const stored = new Map((await findAds(db, 'code', ids)).map((ad) => [ad.adId, ad]));
  const withLogin = await listAdvertisersWithLogin(db);
  const counts = { added: 0, changed: 0, unchanged: 0 };
  const changes: AdChange[] = [];
  let termsChanged = 0;
  await forEachInTurns(ads, (ad) => {
    const before = stored.get(ad.adId);
    const own: AdChange[] = fields
      .map((field) => ({ adId: ad.adId, field, from: before?.[field] ?? null, to: ad[field] }))
      .filter(({ from, to }) => from !== to);
    const lines = terms?.get(ad.adId) ?? [];
    const relisted = own.find(({ field }) => field === 'advertiser');
    if (lines.length > 0 || relisted) {
      const drafted = draft.ad(ad.adId, before?.id);
      for (const line of lines) applyLine(drafted, line);
      if (relisted) draft.relist(drafted, relisted.from, relisted.to, withLogin);
      const edits = drafted.history.edits();
      termsChanged += edits.length;
      if (termsChanged > MAX_TERMS_CHANGES) throw tooManyChanges();
      own.push(...termsChanges(drafted, edits, draft.currency));
    }
    counts[own.length === 0 ? 'unchanged' : isKnown(before, draft) ? 'changed' : 'added']++;
    changes.push(...own);
  });
  return { counts, changes };
}

function isKnown(ad: (CatalogueAd & { id: number }) | undefined, { book }: TermsDraft): boolean {
  return ad !== undefined && (isListed(ad) || book.ads.has(ad.id));
}

/** A field with no column keeps the value that it has on that day. */
function applyLine({ history }: AdDraft, { day, values }: TermsLine): void {
  const before = history.on(day);
  const after: TermsValues = { ...before, ...values };
  if (before.model === 'cpc') after.model ??= 'cpc';
  const differs = (field: TermsField): boolean =>
    field === 'model' ? (before.model ?? 'cpc') !== (after.model ?? 'cpc') : before[field] !== after[field];
  if (TERMS_FIELDS.some(differs)) history.set(day, after);
}

function tooManyChanges(): Refusal {
  return new Refusal('bad_catalogue', {
    en: `The table changes over ${count(MAX_TERMS_CHANGES)} terms; import it in parts. Nothing was imported.`,
    zh: `此表格要修改的计费条款超过 ${count(MAX_TERMS_CHANGES)} 条，请分批导入。未导入任何内容。`,
  });
}

function termsChanges({ adId, history }: AdDraft, edits: TermsEdit[], currency: string): AdChange[] {
  return edits.flatMap((edit) => {
    const day = formatDay(edit.day);
    const before = history.on(edit.day, history.stored);
    return changesOf({ ...edit, before }, currency).map((change) => ({ adId, ...change, day }));
  });
}

export function previewOf({ counts, changes }: Comparison, { ignoredColumns }: AdTable): CataloguePreview {
  const harm = ({ from, to }: AdChange): number => (to === null ? 2 : from === null ? 0 : 1);
  return {
    ...counts,
    erased: changes.filter(({ to }) => to === null).length,
    ignoredColumns,
    changeCount: changes.length,
    changes: changes.toSorted((a, b) => harm(b) - harm(a)).slice(0, SHOWN_CHANGES),
  };
}

/** What is lost or left out, which an import says even when no preview was asked for. */
export function notesOnAds({ ads, ignoredColumns, repeated, notes: read }: AdTable, erased: number): Sentence[] {
  const notes = [...notesOnIds(ads.map(({ adId }) => adId)), ...read];
  const total = ads.find(({ adId }) => /^(?:(?:grand |sub)?totals?|sum|[合总小]计)[:：]?$/i.test(adId));
  if (total) {
    notes.push({
      en: `${quote(total.adId)} is read as an ad's id. If its line holds totals, take that line out.`,
      zh: `${quote(total.adId)} 会被当作广告 ID。如果这一行是合计，请删去该行。`,
    });
  }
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

/** Which days a table's terms reach, where that may be other than its author thinks. */
export function notesOnTerms({ ads, today }: TermsDraft, { terms }: AdTable): Sentence[] {
  const notes: Sentence[] = [];
  const applied = [...ads.values()].flatMap(({ adId, history }) => {
    const edited = new Set(history.edits().map(({ day }) => day));
    const lines = terms.get(adId) ?? [];
    const isCutShort = history.stored.some(({ day }) => day > (lines.at(-1)?.day ?? Infinity));
    return lines.filter(({ day }) => edited.has(day)).map((line) => ({ ...line, adId, isCutShort }));
  });
  if (applied.some(({ isDated }) => !isDated)) {
    const date = formatDay(today);
    notes.push({
      en: `Terms with no "from" begin today, ${date}, and earlier days stay as they are.`,
      zh: `未填写“生效日期”的计费条款从今天（${date}）起生效，之前的日期不受影响。`,
    });
  }
  const cutShort = [...new Set(applied.filter(({ isCutShort }) => isCutShort).map(({ adId }) => adId))];
  if (cutShort.length > 0) {
    const ids = quote(cutShort.join(', '), 200);
    notes.push({
      en: `These ads also have later terms, which stay and take over on their days: ${ids}.`,
      zh: `以下广告还有生效日期更晚的计费条款，这些条款会保留，并在其生效日期起接替：${ids}。`,
    });
  }
  if (applied.some(({ values }) => hasZeroBudget(values))) notes.push(ZERO_BUDGET);
  return notes;
}

export function notesOnMoves({ ads, today }: TermsDraft): Sentence[] {
  const notes: Sentence[] = [];
  const idsOf = (test: (ad: AdDraft) => unknown): string[] => [...ads.values()].filter(test).map(({ adId }) => adId);
  const moved = idsOf(({ move }) => move);
  if (moved.length > 0) {
    const [ids, date] = [quote(moved.join(', '), 200), formatDay(today)];
    notes.push({
      en:
        `The advertiser of ${ids} changes from today, ${date}, and earlier days stay with the old one. ` +
        "To change earlier days, name the advertiser in the ad's terms. To correct a name, rename the advertiser.",
      zh:
        `广告 ${ids} 从今天（${date}）起更换广告主，之前的日期仍属于原广告主。` +
        '如需更改之前的日期，请在该广告的计费条款中指定广告主；如果只是改名，请重命名广告主。',
    });
  }
  const kept = idsOf(({ listed, history }) => listed === null && history.on(today).advertiser !== null);
  if (kept.length > 0) {
    const ids = quote(kept.join(', '), 200);
    notes.push({
      en: `The terms of ${ids} name an advertiser, and that one is still billed.`,
      zh: `广告 ${ids} 的计费条款中指定了广告主，仍会向其计费。`,
    });
  }
  return notes;
}
