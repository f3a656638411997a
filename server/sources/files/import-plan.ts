// Decides, before anything is stored, whether files would count clicks a second time, and which imports they replace.
import { linesIn } from '@/lib/click';
import { joinSentences, type Sentence } from '@/lib/i18n/define-messages';
import { Refusal } from '@/server/errors';
import { findLogGaps } from '@/server/store/click-log/coverage';
import { findImport, type StoredImport } from '@/server/store/corrections/imports';
import type { Store } from '@/server/store/store';
import { type CheckedFile, claimChecked, type ImportOptions, longerCopiesOf, optionName } from './checked-file';
import { ClickSearch, type SampledClick } from './click-sample';
import { type Claim, claimFile, startsWith, UNKNOWN_FILE } from './imported-files';
import { daysOf, findImportsWithin, type Place, searchFile, searchImports } from './shared-clicks';
import { findImportsOfConversions } from './shared-conversions';

/** Fewer shared clicks may be chance, so they stop nothing. */
const MIN_SHARED_CLICKS = 20;
const NAMED_PLACES = 3;

const count = new Intl.NumberFormat('en').format;

export interface PlannedFile {
  checked: CheckedFile;
  claim: Claim;
  /** Says that some of its clicks count twice, or that this could not be checked. */
  overlapNote?: Sentence;
}

export interface ImportPlan {
  files: PlannedFile[];
  /** The imports to undo first. */
  replaced: StoredImport[];
}

/** Of the sampled clicks that a file would add, those that are somewhere else too. */
interface Overlap {
  clicks: number;
  shared: number;
  /** With how many of the clicks each has, most first. */
  places: [Place, number][];
}

/** With no store, the files are compared only with each other. Throws a Refusal if one would be counted twice. */
export async function planImports(
  store: Store | undefined,
  checkedFiles: CheckedFile[],
  { again = false, replace = false, signal }: ImportOptions,
): Promise<ImportPlan> {
  const claimOf = async (checked: CheckedFile): Promise<Claim> =>
    !store ? UNKNOWN_FILE : replace ? claimFile(store, checked.file) : claimChecked(store, checked, again);
  const files: PlannedFile[] = [];
  for (const checked of checkedFiles) files.push({ checked, claim: await claimOf(checked) });
  if (again) return { files, replaced: [] };

  const newClicks = ({ checked, claim }: PlannedFile): SampledClick[] => {
    if (replace) return checked.firstPass.sample.clicks;
    return claim.goesOnAgain ? [] : checked.firstPass.sample.clicks.filter(({ line }) => !claim.known.has(line));
  };
  const adding = files.filter((file) => newClicks(file).length > 0);
  const search = new ClickSearch<Place>(adding.flatMap(newClicks));
  const continuedByAll = (id: string): boolean => adding.every(({ claim }) => claim.imports.has(id));
  if (store)
    await searchImports(
      store,
      search,
      adding.map(({ checked }) => checked),
      continuedByAll,
      signal,
    );
  for (const [index, { checked }] of files.entries()) {
    const later = files.slice(index + 1).filter((file) => adding.includes(file));
    if (later.some((file) => file.checked.firstPass.sample.overlaps(checked.firstPass.sample)))
      await searchFile(search, checked);
  }

  const overlapOf = (file: PlannedFile, counts: (place: Place) => boolean): Overlap =>
    tally(newClicks(file).map((click) => search.placesOf(click).filter(counts)));
  const replaced = new Set(store && replace ? await findImportsWithin(store, checkedFiles, signal) : []);
  if (store && replace) for (const id of await findImportsOfConversions(store, checkedFiles)) replaced.add(id);
  for (const file of replace ? files : []) {
    const { clicks, places } = overlapOf(file, isImport);
    for (const [id, shared] of places) if (isMost({ clicks, shared })) replaced.add(id as string);
    for (const id of file.claim.imports) replaced.add(id);
    for (const { source } of longerCopiesOf(file.checked, file.claim)) replaced.add(source);
    file.claim = UNKNOWN_FILE;
  }

  for (const file of adding) {
    const { checked } = file;
    const { places } = overlapOf(file, (place) => place !== checked);
    // Another process may have begun to import this very file during the search.
    if (!replace && places.some(([place]) => isImport(place))) file.claim = await claimOf(checked);
    const others = new Set<Place>();
    for (const [place] of places) {
      const isOther = isImport(place)
        ? !replaced.has(place) && !file.claim.imports.has(place)
        : checkedFiles.indexOf(place) < checkedFiles.indexOf(checked) && !(await startsWith(checked.file, place.file));
      if (isOther) others.add(place);
    }
    const overlap = overlapOf(file, (place) => others.has(place));
    if (isMost(overlap)) throw await refusalOf(store, checked, overlap, replace);
    file.overlapNote = (await noteOnShared(store, checked, overlap)) ?? (store && (await noteOnGaps(store, checked)));
  }
  return { files, replaced: await findAll(store, [...replaced]) };
}

function isImport(place: Place): place is string {
  return typeof place === 'string';
}

function isMost({ clicks, shared }: Omit<Overlap, 'places'>): boolean {
  return shared >= MIN_SHARED_CLICKS && shared * 2 > clicks;
}

function tally(placesOfClicks: Place[][]): Overlap {
  const places = new Map<Place, number>();
  for (const place of placesOfClicks.flat()) places.set(place, (places.get(place) ?? 0) + 1);
  return {
    clicks: placesOfClicks.length,
    shared: placesOfClicks.filter(({ length }) => length > 0).length,
    places: [...places].sort((a, b) => b[1] - a[1]),
  };
}

async function findAll(store: Store | undefined, ids: string[]): Promise<StoredImport[]> {
  const imports: StoredImport[] = [];
  for (const id of ids) imports.push((await store!.read((db) => findImport(db, id)))!);
  return imports;
}

/** `a.csv (200 lines), b.csv (50 lines) and 4 more`. The size shows how much an undo would take out. */
export function listImports(imports: Pick<StoredImport, 'name' | 'totals'>[]): Sentence {
  const named = imports.slice(0, NAMED_PLACES).map(({ name, totals }) => {
    const lines = totals && count(linesIn(totals));
    return lines
      ? { en: `${name} (${lines} ${lines === '1' ? 'line' : 'lines'})`, zh: `${name}（${lines} 行）` }
      : { en: name, zh: name };
  });
  const more = imports.length - named.length;
  return {
    en: named.map(({ en }) => en).join(', ') + (more > 0 ? ` and ${count(more)} more` : ''),
    zh: named.map(({ zh }) => zh).join('、') + (more > 0 ? `等 ${count(imports.length)} 个文件` : ''),
  };
}

async function describe(store: Store | undefined, checked: CheckedFile, overlap: Overlap): Promise<Sentence> {
  const { clicks, shared } = overlap;
  const places = overlap.places.map(([place]) => place);
  const imports = await findAll(store, places.filter(isImport));
  const files = places.flatMap((place) => (isImport(place) ? [] : { name: place.file.name, totals: null }));
  const list = listImports([...imports, ...files]);
  const percent = `${Math.max(1, Math.round((shared / clicks) * 100))}%`;
  const [en, zh] = checked.firstPass.sample.isWhole
    ? [
        `${count(shared)} of the ${count(clicks)} different clicks`,
        ` ${count(clicks)} 次不同点击中，有 ${count(shared)} 次`,
      ]
    : [`About ${percent} of the clicks`, `点击中，约 ${percent} `];
  return {
    en: `${en} that ${checked.file.name} adds ${files.length > 0 ? 'are also in' : 'were already imported from'} ${list.en}.`,
    zh: `${checked.file.name} 新增的${zh}${files.length > 0 ? '也出现在' : '已经导入过，来自'} ${list.zh}。`,
  };
}

async function refusalOf(
  store: Store | undefined,
  checked: CheckedFile,
  overlap: Overlap,
  isReplacing: boolean,
): Promise<Refusal> {
  const [again, replace] = [optionName(checked.reading, 'again'), optionName(checked.reading, 'replace')];
  let fix: Sentence = {
    en: `Use ${replace.en} to undo what was imported and count this file in its place, or ${again.en} to count those clicks a second time.`,
    zh: `请选择${replace.zh}，撤销之前的导入并改为统计此文件；或选择${again.zh}，把这些点击再计一次。`,
  };
  if (!isImport(overlap.places[0]![0])) {
    fix = {
      en: `Leave one of the files out, or use ${again.en} to count those clicks in both.`,
      zh: `请去掉其中一个文件，或选择${again.zh}，把这些点击各计一次。`,
    };
  } else if (isReplacing) {
    fix = {
      en: `This file is not a copy of any one of them, so it cannot replace them. Undo them yourself first, or use ${again.en} to count those clicks a second time.`,
      zh: `此文件不是其中任何一个的副本，无法替换它们。请先手动撤销这些导入，或选择${again.zh}，把这些点击再计一次。`,
    };
  }
  const outcome = { en: 'Nothing was stored.', zh: '未写入任何数据。' };
  return new Refusal('already_counted', joinSentences(await describe(store, checked, overlap), outcome, fix), 409);
}

async function noteOnShared(
  store: Store | undefined,
  checked: CheckedFile,
  overlap: Overlap,
): Promise<Sentence | undefined> {
  const { clicks, shared } = overlap;
  if (shared * checked.firstPass.sample.weight < MIN_SHARED_CLICKS && shared * 2 <= clicks) return undefined;
  const replace = optionName(checked.reading, 'replace');
  return joinSentences(await describe(store, checked, overlap), {
    en: `They count twice. If this file is a corrected copy, import it with ${replace.en}.`,
    zh: `这些点击会被重复计数。如果此文件是修正后的版本，请勾选${replace.zh}再导入。`,
  });
}

async function noteOnGaps(store: Store, checked: CheckedFile): Promise<Sentence | undefined> {
  const gaps = await store.read((db) => findLogGaps(db, daysOf(store, [checked])!));
  if (gaps.length === 0) return undefined;
  const { name } = checked.file;
  return {
    en: `The click log does not wholly cover ${count(gaps.length)} of the days of ${name}. If another copy of the file was imported before, that cannot be seen there.`,
    zh: `点击日志未完整覆盖 ${name} 所涉及日期中的 ${count(gaps.length)} 天，无法判断这些日期的点击是否已从其他副本导入过。`,
  };
}
