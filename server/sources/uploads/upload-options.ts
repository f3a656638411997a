import { importMessages } from '@/lib/messages/uploads';
import type { UploadOptions } from '@/lib/schemas/uploads';
import { Refusal } from '@/server/errors';
import { FIELDS, type OptionNames, optionNames, readOptionsSchemaOf, ZH_NAMES } from '@/server/input/options';
import type { ImportOptions } from '@/server/sources/files/import-file';

/** As the page labels them. */
const NAMES = optionNames((option, words) => `the "${option === 'map' ? 'header names' : words.join(' ')}" option`);

/** How each option is written, for a Chinese reader who wrote it wrongly. */
const ZH_FORMS: OptionNames = {
  columns: `请按顺序列出各列，如 time,-,user,ad。time 和 user 必须有，没有填写广告 ID 时 ad 也必须有，每个字段只能出现一次，可用的字段有 ${FIELDS.join('、')}。`,
  map: `请写成“字段=表头”，如 user=ip,ad=app。每个字段只能出现一次，可用的字段有 ${FIELDS.join('、')}。`,
  dateOrder: '只能是 dmy 或 mdy。',
  clickWhen: '请写出一列和它的值，如 event=tap,open。',
  impressionWhen: '请写出一列和它的值，如 event=shown。',
  timeFormat: '其中要有年、月、日，如 yyMMddHH 或 dd.MM.yyyy HH:mm。',
  timeZone: '请写成 UTC、Asia/Shanghai 或 +08:00 的形式。',
  timeShift: '请写成 -8h 或 5h30m 的形式。',
  anonymousUser: '请写出代表未登录访客的用户 ID，如 0；如果 0 是真实用户，请填写 -。',
  adId: '请写出一个不超过 64 个字符的广告 ID。',
  costUnit: `它要与费用列一起使用：请在${ZH_NAMES.map}中写出费用列，如 cost=pay_price，并填写该列中的 1 值多少钱，如 1 或 0.01（最多六位小数）。`,
  conversionWhen: '请写出一列和它的值，如 event=purchase 或 订单状态=已付款,已发货。',
  valueUnit: '请写出金额列中的 1 值多少钱，如 1 或 0.01（最多六位小数）。',
};

/** Throws a 400 for an option that is written wrongly. */
export function importOptionsOf(name: string, typed: UploadOptions): ImportOptions {
  const { encoding, sheet, again, replace, holds } = typed;
  if (again && replace) {
    throw new Refusal('bad_request', {
      en: 'Choose either the again option or the replace option.',
      zh: `“${importMessages.zh.again}”和“${importMessages.zh.replace}”只能选一个。`,
    });
  }
  const { data, error } = readOptionsSchemaOf(holds ?? 'clicks').safeParse(typed);
  if (data) return { ...data, holds, encoding, sheet, again, replace, name, names: NAMES };
  const { path, message } = error.issues[0]!;
  const option = path[0] as keyof OptionNames;
  throw new Refusal('bad_request', {
    en: `Check ${NAMES[option]}: it ${message}.`,
    zh: `${ZH_NAMES[option]}的写法有误。${ZH_FORMS[option]}`,
  });
}
