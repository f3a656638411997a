// The first pass. It reads the whole file as the import will, so that a file is refused before anything is stored.
import type { Click, Rejection } from '@/lib/click';
import type { Conversion } from '@/lib/conversions';
import { joinSentences, type Sentence } from '@/lib/i18n/define-messages';
import { type InputWarning, isDoubt } from '@/lib/input-warnings';
import { rejectionMessages } from '@/lib/messages/rejections';
import { Refusal } from '@/server/errors';
import type { ReaderOptions } from '@/server/input/clicks/click-builder';
import { LineReader, type OnRow } from '@/server/input/clicks/line-reader';
import { NO_COLUMN, ZH_NAMES } from '@/server/input/options';
import { Problem, quote } from '@/server/input/problem';
import { ConversionReading, ImpressionReading, rejectionOf, SKIPPED } from '@/server/input/reading';
import { clickKey, ClickSample, hashId } from './click-sample';
import type { OnRead } from './container';
import type { InputFile } from './input-file';
import { encodingOf, LineDecoder } from './text';
import { aboutFile } from './unreadable';

export const SAMPLE_ROWS = 10;
/** In a shorter file, a high share of bad lines says little. */
const MIN_LINES_TO_DOUBT = 20;
/** Among many lines, a few with an odd value, such as a user named `view`, say nothing about the layout. */
const MIN_SHARE_TO_DOUBT_LAYOUT = 0.02;

/** Lines with these reasons do not speak against the way in which the file is read. */
const READ_WELL_ENOUGH = ['future_time', 'placeholder_id', 'not_conversion'];

export interface FirstPassOptions extends ReaderOptions {
  encoding?: string;
  sheet?: string;
}

/** How a file is to be read, and what reading it so gives. */
export interface FirstPass {
  encoding: string;
  /** The reader that was used, kept for its statistics. Its options include those that the first pass decided. */
  reader: LineReader;
  readable: number;
  unreadable: number;
  impressions: number;
  skipped: number;
  conversions: number;
  /** The number of the last line that is not a header or blank. */
  lastLine: number;
  clicks: Click[];
  firstConversions: Conversion[];
  sample: ClickSample;
  rejections: Rejection[];
  /** For each reason, how many lines had it and the first that did. */
  reasons: Map<string, { lines: number; first: Rejection; problem: Problem }>;
}

/** In a workbook with no sheet named, leaves `file` on the first sheet that is understood. */
export async function runFirstPass(file: InputFile, options: FirstPassOptions, onRead?: OnRead): Promise<FirstPass> {
  file.chooseSheet(options.sheet);
  const encoding = await encodingOf(file, options.encoding);
  const sheets = options.sheet === undefined && file.sheets.length > 1 ? file.sheets : [file.sheet];
  let refusal: Refusal | undefined;
  for (const sheet of sheets) {
    file.chooseSheet(sheet);
    const firstPass = await settle(file, encoding, options, onRead);
    const cause = whyNotUnderstood(firstPass);
    if (!cause) return unlessInDoubt(file, firstPass);
    const outcome = aboutFile(file.name, 'was not understood, and nothing was stored.', '无法解析，未写入任何数据。');
    refusal ??= new Refusal('not_understood', joinSentences(outcome, cause));
  }
  throw refusal;
}

function unlessInDoubt({ name }: InputFile, firstPass: FirstPass): FirstPass {
  const stops = (warning: InputWarning): boolean =>
    warning.code === 'doubtful_layout'
      ? warning.lines >= firstPass.readable * MIN_SHARE_TO_DOUBT_LAYOUT
      : isDoubt(warning);
  const { warnings } = firstPass.reader.builder;
  const doubt = warnings.list().find(stops);
  if (!doubt) return firstPass;
  const outcome = aboutFile(
    name,
    'could be counted wrongly, so nothing was stored.',
    '可能被错误统计，因此未写入任何数据。',
  );
  throw new Refusal(doubt.code, joinSentences(outcome, ...warnings.sentences(stops)));
}

/** Lines of any kind. */
export function totalLines({ readable, unreadable, impressions, skipped, conversions }: FirstPass): number {
  return readable + unreadable + impressions + skipped + conversions;
}

/** Reads the file again whenever its unambiguous lines decide how to read the ambiguous ones. */
async function settle(file: InputFile, encoding: string, options: ReaderOptions, onRead?: OnRead): Promise<FirstPass> {
  const firstPass = await readThrough(file, encoding, options, onRead);
  const { builder, plain } = firstPass.reader;
  const outcome = aboutFile(
    file.name,
    'can be read in two ways, and nothing was stored.',
    '有两种解析方式，未写入任何数据。',
  );
  const ask = (reason: string): Refusal => new Refusal(reason, joinSentences(outcome, example(firstPass, reason)));
  const { revisedOptions } = builder;
  if (revisedOptions) return settle(file, encoding, revisedOptions, onRead);
  if (firstPass.reasons.has('ambiguous_date')) {
    const dateOrder = builder.times.seenOrder;
    if (!dateOrder) throw ask('ambiguous_date');
    return settle(file, encoding, { ...options, dateOrder, orderTotals: undefined }, onRead);
  }
  if (!firstPass.reasons.has('ambiguous_layout')) return firstPass;
  const { timeFirst, timeLast, either } = plain.seen;
  const [fewer, more] = timeFirst < timeLast ? [timeFirst, timeLast] : [timeLast, timeFirst];
  // A few lines that lean one way may only have a damaged time, so they do not decide for a great many.
  if (more > fewer * 10 && more * 20 >= either) {
    return settle(file, encoding, { ...options, layout: timeFirst < timeLast ? 'timeLast' : 'timeFirst' }, onRead);
  }
  // In a file that mixes the layouts, no option would help: its few doubtful lines are rejected.
  if (fewer > either) return firstPass;
  throw ask('ambiguous_layout');
}

async function readThrough(
  file: InputFile,
  encoding: string,
  options: ReaderOptions,
  onRead?: OnRead,
): Promise<FirstPass> {
  const reader = new LineReader(options);
  const decoder = new LineDecoder(encoding);
  const firstPass: FirstPass = {
    encoding,
    reader,
    readable: 0,
    unreadable: 0,
    impressions: 0,
    skipped: 0,
    conversions: 0,
    lastLine: 0,
    clicks: [],
    firstConversions: [],
    sample: new ClickSample(),
    rejections: [],
    reasons: new Map(),
  };
  const onRow: OnRow = (result, row, last) => {
    firstPass.lastLine = last;
    if (result === SKIPPED) return void firstPass.skipped++;
    if (result instanceof ImpressionReading) return void firstPass.impressions++;
    if (result instanceof ConversionReading)
      return void (firstPass.conversions++ < SAMPLE_ROWS && firstPass.firstConversions.push(result.conversion));
    if (!(result instanceof Problem)) {
      firstPass.sample.add(clickKey(result.user, hashId(result.ad), result.time), result.time, row.number);
      return void (firstPass.readable++ < SAMPLE_ROWS && firstPass.clicks.push(result));
    }
    const reject = (): Rejection => rejectionOf(result, row.text, `file:${file.name}`, `${decoder.unit} ${row.number}`);
    if (firstPass.unreadable++ < SAMPLE_ROWS) firstPass.rejections.push(reject());
    const totals = firstPass.reasons.get(result.reason) ?? { lines: 0, first: reject(), problem: result };
    totals.lines++;
    firstPass.reasons.set(result.reason, totals);
  };
  for await (const chunk of file.bytes(onRead)) {
    const lines = decoder.push(chunk);
    reader.readLines(lines, decoder.unit, false, onRow);
  }
  reader.readLines(decoder.end(), decoder.unit, true, onRow);
  return firstPass;
}

function example({ reasons }: FirstPass, reason: string): Sentence {
  const { first, problem } = reasons.get(reason)!;
  const [text, { en, zh }] = [quote(first.text, 100), problem.sentence];
  return {
    en: `At ${first.position}, ${text}: ${en}`,
    zh: `${rejectionMessages.zh.at(first.position)} ${text}：${zh}`,
  };
}

function whyNotUnderstood(firstPass: FirstPass): Sentence | undefined {
  const { reader, reasons, unreadable } = firstPass;
  const { map, names, costUnit, holds } = reader.builder.options;
  if (reader.refusal) return reader.refusal.sentence;
  if (totalLines(firstPass) === 0) return undefined;
  const wanted = Object.values(map ?? {}).flatMap((name) => (name === NO_COLUMN ? [] : quote(name)));
  if (
    wanted.length > 0 &&
    !reader.listed &&
    !reader.table &&
    reader.records.envelopes.size === 0 &&
    !reader.records.columns
  ) {
    return {
      en: `It has no header with ${wanted.join(', ')}, which ${names.map} names. With no header, use ${names.columns}.`,
      zh: `表头中没有${ZH_NAMES.map}所指定的 ${wanted.join('、')}。如果文件没有表头，请填写${ZH_NAMES.columns}。`,
    };
  }
  if (costUnit !== undefined && firstPass.readable > 0 && !reader.builder.hasSeenCostColumn) {
    const key = quote(map?.cost ?? 'cost');
    return {
      en: `No click has a cost under ${key}. Give its right name in ${names.map}, or leave out the cost and ${names.costUnit}.`,
      zh: `所有点击都没有费用字段 ${key}。请在${ZH_NAMES.map}中填写正确的名称，或去掉 cost 并清空${ZH_NAMES.costUnit}。`,
    };
  }
  const absent = reader.builder.eventHistory.absentCondition && reader.records.columns?.missingCondition;
  if (absent) return absent.sentence;
  const understood = [...reasons].reduce(
    (sum, [reason, { lines }]) => sum + (READ_WELL_ENOUGH.includes(reason) ? lines : 0),
    firstPass.readable + firstPass.conversions,
  );
  if (
    understood + unreadable + firstPass.impressions === 0 &&
    reader.records.sawQueryWithoutAd &&
    holds !== 'conversions'
  ) {
    return {
      en: `No request has an ad in its query. Name the parameter with ${names.map}, as in ad=NAME.`,
      zh: `所有请求的参数中都没有广告。请在${ZH_NAMES.map}中指定参数，如 ad=参数名。`,
    };
  }
  // Impressions need no user, so they can be read where no click can.
  if (understood === 0 && !reasons.has('missing_column') && firstPass.impressions + firstPass.skipped > unreadable)
    return undefined;
  // Among mostly unreadable lines, a few that fit a layout by their shape alone fit it by chance.
  const byChance =
    unreadable >= MIN_LINES_TO_DOUBT && unreadable > understood && reader.plain.byShapeAlone >= understood;
  if (understood > 0 && !byChance) return undefined;
  const [commonest] = [...reasons].reduce((most, next) => (next[1].lines > most[1].lines ? next : most));
  return example(firstPass, commonest);
}
