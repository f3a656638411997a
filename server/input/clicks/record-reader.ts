import { LRUCache } from 'lru-cache';
import { ClickPaths } from '@/server/input/access-log/click-paths';
import { possibleEnvelopes } from '@/server/input/envelopes';
import type { Content, OuterKeys, RowContext } from '@/server/input/envelopes/envelope';
import { flatten, textOf } from '@/server/input/json/flatten';
import { type JsonObject, parseObject } from '@/server/input/json/parse-object';
import { readsConversions } from '@/server/input/options';
import { ConversionProblem, Problem, quote } from '@/server/input/problem';
import { ConversionReading, ImpressionReading, type LineResult, SKIPPED } from '@/server/input/reading';
import { splitJsonItems } from '@/server/input/text/json-items';
import type { ClickBuilder } from './click-builder';
import { columnsOf, type RowColumns } from './named-columns';

const MAX_CACHED_SHAPES = 200;
const MAX_ENVELOPE_DEPTH = 6;
const TOO_DEEP = new Problem('bad_json', `The click is inside more than ${MAX_ENVELOPE_DEPTH} envelopes.`);

/** What is known of the envelopes around a record. */
export interface Wrapping {
  context: RowContext;
  /** Innermost first. */
  outers: OuterKeys[];
}

const UNWRAPPED: Wrapping = { context: {}, outers: [] };

/** Reads an object as a row with its keys for a header, after opening the envelopes around it. */
export class RecordReader {
  /** The keys of the last object that was surely a record, or else of the last object. */
  columns: RowColumns | undefined;
  /** The names of the envelopes that were opened. */
  readonly envelopes = new Set<string>();
  /** A request was skipped for having no ad, although it had a query. */
  sawQueryWithoutAd = false;
  private readonly paths: ClickPaths;
  private last: RowColumns | undefined;
  private readonly shapes = new LRUCache<string, RowColumns>({ max: MAX_CACHED_SHAPES });
  /** An envelope's keys matter only to options that name columns. */
  private readonly namedKeys: string[];

  constructor(
    private readonly builder: ClickBuilder,
    private readonly readLine: (text: string, wrapping: Wrapping) => LineResult | undefined,
  ) {
    const { map, clickWhen, impressionWhen, conversionWhen } = builder.options;
    const tested = [clickWhen, impressionWhen, conversionWhen].flatMap((condition) => condition?.column ?? []);
    this.namedKeys = [...Object.values(map ?? {}), ...tested];
    this.paths = new ClickPaths(builder);
  }

  /** Reads one object, or several that follow each other or stand in an array. */
  readJson(text: string, wrapping: Wrapping = UNWRAPPED): LineResult {
    const object = parseObject(text);
    if (!(object instanceof Problem)) return this.readObject(object, wrapping);
    const items = /^\[|\} *\{/.test(text) ? splitJsonItems(text).map((item) => parseObject(item)) : [];
    if (items.length === 0 || items[0] instanceof Problem) return object;
    return items.flatMap((item) => (item instanceof Problem ? item : this.readObject(item, wrapping)));
  }

  readObject(object: JsonObject, wrapping: Wrapping = UNWRAPPED): LineResult {
    const { options } = this.builder;
    const keys = {
      isRecord: () => this.isRecord(object, wrapping),
      lacksField: () => this.rowOf(object, wrapping).columns.lacksField,
      isAdGiven: options.adId !== undefined,
      readsConversions: readsConversions(options),
      namedKeys: this.namedKeys,
    };
    // The keys of a request are whatever its sender chose, so they are never an envelope's.
    for (const { name, open } of wrapping.context.request ? [] : possibleEnvelopes(object)) {
      const contents = open(object, keys);
      if (contents) return this.readContents(name, contents, object, wrapping);
    }
    return this.readRecord(object, wrapping);
  }

  readContents(name: string, contents: Content[], envelope: JsonObject, around: Wrapping = UNWRAPPED): LineResult {
    if (around.outers.length >= MAX_ENVELOPE_DEPTH) return TOO_DEEP;
    this.envelopes.add(name);
    if (contents.length === 0) return SKIPPED;
    return contents.flatMap(({ record, line, outer = envelope, ...context }) => {
      const addedTime = context.addedTime ?? around.context.addedTime;
      const wrapping = { context: { ...around.context, ...context, addedTime }, outers: [outer, ...around.outers] };
      if (record && (line === undefined || this.isRecord(record, wrapping))) return this.readObject(record, wrapping);
      return this.readLine(line ?? '', wrapping) ?? [];
    });
  }

  private isRecord(record: JsonObject, wrapping: Wrapping): boolean {
    return this.rowOf(record, wrapping).columns.isRecord;
  }

  private readRecord(record: JsonObject, wrapping: Wrapping): LineResult {
    const { columns, values } = this.rowOf(record, wrapping);
    const isRecord = columns.isRecord;
    if (isRecord || !this.columns?.isRecord) this.columns = columns;
    const { request } = wrapping.context;
    if (request?.hasQuery && !isRecord && this.builder.options.adId === undefined) this.sawQueryWithoutAd = true;
    const result = columns.read(values.map(textOf), wrapping.context);
    if (result === SKIPPED || result instanceof ImpressionReading) return result;
    const isConversion = result instanceof ConversionReading || result instanceof ConversionProblem;
    const { checked } = (isConversion && 'conversions' in columns && columns.conversions) || columns;
    const odd = checked.find((index) => isOdd(values[index]));
    if (odd !== undefined) {
      const detail = `The value of ${quote(columns.names[odd]!)} must be text or a number.`;
      return new (isConversion ? ConversionProblem : Problem)('bad_json', detail);
    }
    if (request && !isConversion && !(result instanceof Problem) && !Array.isArray(result))
      this.paths.add(result, request.path, columns.found.includes('event'));
    return result;
  }

  private rowOf(record: JsonObject, { outers }: Wrapping): { columns: RowColumns; values: unknown[] } {
    const row = flatten(record);
    const ownCount = row.keys.length;
    if (this.namedKeys.length > 0)
      for (const outer of outers) flatten(typeof outer === 'function' ? outer() : outer, row);
    return { columns: this.columnsFor(row.keys, ownCount), values: row.values };
  }

  private columnsFor(names: string[], ownCount: number): RowColumns {
    const { last, builder } = this;
    const isSame = last?.ownCount === ownCount && last.names.length === names.length;
    if (isSame && names.every((name, at) => name === last.names[at])) return last;
    const shape = JSON.stringify([ownCount, names]);
    const columns = this.shapes.get(shape) ?? columnsOf(builder, { names, ownCount }, builder.options.map, 'key');
    if (shape.length < 10_000) this.shapes.set(shape, columns);
    return (this.last = columns);
  }
}

function isOdd(value: unknown): boolean {
  return typeof value === 'boolean' || (Array.isArray(value) && value.length > 0);
}
