import { z } from 'zod';
import { byName, EXTRA_NAMES, INPUT_FIELDS, RECORD_KINDS } from '@/lib/fields';
import { UPLOAD_STATES } from '@/lib/uploads';
import { nullableText } from './fields';
import { sourceSummarySchema } from './summary';

/** An empty text, as a form sends it, counts as not given. */
const typed = (meaning: string): z.ZodOptional<z.ZodType<string | undefined>> =>
  z
    .string()
    .max(2000)
    .transform((text) => text.trim() || undefined)
    .optional()
    .describe(meaning);

export const holdsSchema = z.enum(RECORD_KINDS).optional().describe('What the file holds: clicks, unless it is given');

export const uploadOptionsSchema = z.strictObject({
  holds: holdsSchema,
  columns: typed('The columns of a file with no header, such as time,-,user,ad'),
  map: typed('The header or JSON key of each field, such as user=ip,ad=app'),
  dateOrder: typed('dmy or mdy'),
  clickWhen: typed('Only these values of this column are clicks, such as event=tap,open'),
  impressionWhen: typed('Only these values of this column are impressions, such as event=shown'),
  timeFormat: typed('The pattern of the times, such as yyMMddHH'),
  timeZone: typed('The zone of times that name none, such as UTC'),
  timeShift: typed('Added to every time, such as -8h'),
  anonymousUser: typed('The user id of all who have not signed in, such as 0, or - if 0 is a real user'),
  adId: typed('The ad of a file that has no column for one'),
  costUnit: typed('What 1 in the column that map names as cost is worth, such as 0.01'),
  conversionWhen: typed('Only these values of this column are conversions, such as event=purchase'),
  valueUnit: typed("What 1 in a conversion's value is worth, such as 0.01 for cents"),
  encoding: typed('Such as gbk'),
  sheet: typed("The workbook's sheet to read"),
  again: z.boolean().optional().describe('Counts the file even if it was imported before'),
  replace: z.boolean().optional().describe('First undoes the import of which the file is a corrected copy'),
});

/** What is kept of a file's name, which only labels it in messages and rejections. */
export const fileNameSchema = z
  .string()
  .max(1000)
  .transform((name) => [...name.replace(/^.*[/\\]/s, '').replace(/\p{Cc}/gu, '')].slice(-200).join('') || 'upload')
  .default('upload')
  .describe("The file's name, for messages and rejections");

const click = z.object({
  time: z.int(),
  province: z.string(),
  city: z.string(),
  user: z.string(),
  ad: z.string(),
  ip: nullableText,
  ...byName(EXTRA_NAMES, () => nullableText.optional()),
  cost: z.string().optional().describe('Its own cost, as a decimal.'),
});
const conversion = z.object({
  time: z.int(),
  ...byName(['clickId', 'user', 'orderId', 'ad', 'advertiser', 'value'] as const, () => nullableText),
});
const columns = z
  .array(z.object({ field: z.enum(INPUT_FIELDS), column: z.string() }))
  .describe("Where each field comes from: a header, a JSON key or a column's number from 1.");
const rejection = z.object({
  source: z.string(),
  position: z.string(),
  text: z.string(),
  reason: z.string(),
  detail: z.string(),
});

const report = {
  name: z.string(),
  alreadyImported: z.int().describe('Lines that an earlier import has taken, and that this one leaves out.'),
  rejections: z.array(rejection).describe('The first few.'),
  notes: z.array(z.string()).describe('Sentences for the person importing.'),
  notesZh: z.array(z.string()).describe('The same in Chinese.'),
};

const progressSchema = z.object({
  phase: z.enum(['checking', 'importing']).describe('A file is read twice: once to check it, and once to count it.'),
  bytes: z.int().describe('Of the file as it is on disk, within this phase.'),
  totalBytes: z.int(),
  summary: sourceSummarySchema.describe('What is committed so far.'),
});

/** How a file is read, and what importing it would do. */
const previewSchema = z.object({
  ...report,
  format: z.enum(['text', 'gzip', 'zip', 'xlsx']),
  sheet: nullableText.describe('The sheet that is read, in a workbook.'),
  encoding: z.string(),
  layout: z.enum(['plain', 'header', 'columns', 'json', 'requests', 'empty']),
  separator: nullableText.describe('Such as space, tab or comma. Null for JSON.'),
  columns,
  dateOrder: z.enum(['dmy', 'mdy']).nullable(),
  timeZone: z.string().describe('The zone whose days the clicks are counted in.'),
  sourceTimeZone: z.string().describe("The zone of the file's times that name none."),
  envelopes: z.array(z.string()).describe('What the clicks were inside of, such as Filebeat.'),
  readable: z.int().describe('The clicks of the whole file.'),
  unreadable: z.int().describe('The lines that would be rejected.'),
  impressions: z.int(),
  skipped: z.int(),
  clicks: z.array(click).describe('The first few.'),
  conversions: z
    .object({
      isWholeFile: z.boolean().describe('The file is read for its conversions alone.'),
      readable: z.int(),
      columns,
      first: z.array(conversion),
    })
    .optional()
    .describe('Only where conversions are read.'),
});

const resultSchema = z.object({
  ...report,
  summary: sourceSummarySchema.describe('What this import added.'),
  stopped: z.boolean().describe('It was interrupted. Importing the file again goes on from there.'),
});

/** A file that was uploaded, on its way to being imported. */
export const uploadSchema = z.object({
  id: z.string(),
  name: z.string(),
  bytes: z.int(),
  state: z.enum(UPLOAD_STATES),
  options: z.record(z.string(), z.union([z.string(), z.boolean()])) as z.ZodType<UploadOptions>,
  progress: progressSchema.nullable().describe('Null until the work has begun, since files take turns.'),
  preview: previewSchema.nullable().describe('As "adpulse import --dry-run" gives it.'),
  result: resultSchema.nullable(),
  stored: z
    .object({ from: nullableText, to: nullableText, isUndone: z.boolean() })
    .optional()
    .describe('Once it is done: the days of its clicks, and whether its import was undone since.'),
  problem: z.object({ code: z.string(), message: z.string(), messageZh: z.string().optional() }).nullable(),
});

export type UploadOptions = z.infer<typeof uploadOptionsSchema>;
export type ImportProgress = z.infer<typeof progressSchema>;
export type FilePreview = z.infer<typeof previewSchema>;
export type ImportResult = z.infer<typeof resultSchema>;
export type Upload = z.infer<typeof uploadSchema>;
