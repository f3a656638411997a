// Five values with no header and no listed region fit a layout only by their shape. This looks for values that speak against it.
import type { Sentence } from '@/lib/i18n/define-messages';
import { CLICK_FIELDS } from '@/lib/fields';
import { eventWordOf } from '@/server/input/events/event-words';
import { quote } from '@/server/input/problem';
import { isProvinceName } from '@/server/regions';
import { readIp } from './values';

const SHORT_NUMBER = /^\d{0,5}$/;
const DEVICE_WORD =
  /^(?:ios|android|iphone|ipad|pc|desktop|tablet|windows|macos|linux|web|wap|h5|app|chrome|safari|安卓)$/i;
/** China's codes of provinces and cities, such as 320100. */
const DIVISION_CODE = /^[1-8]\d{3}00(?:0{6})?$/;
const ID = /^(?:u|uid|user|a|ad|adid|item|sku|session)[_-]?\d+$|^(?=.*\d)[\da-f-]{16,}$|^\d{6,}$/i;
const OTHER_VALUE = /^-?\d+\.\d+$|^\/|:\/\/|@|^\d{4}-\d\d-\d\d|^\d\d?:\d\d/;

function kindOf(value: string, isRegion: boolean): Sentence | undefined {
  if (SHORT_NUMBER.test(value)) return undefined;
  const event = eventWordOf(value);
  if (event && (!event.isVague || isRegion)) return { en: 'an event', zh: '事件' };
  if (DEVICE_WORD.test(value)) return { en: 'a device', zh: '设备' };
  if (!isRegion)
    return !/\d/.test(value) && value.length > 1 && isProvinceName(value)
      ? { en: 'a province', zh: '省份' }
      : undefined;
  if (ID.test(value) && !DIVISION_CODE.test(value)) return { en: 'an id', zh: '编号' };
  return OTHER_VALUE.test(value) || readIp(value) ? { en: 'something else', zh: '其他内容' } : undefined;
}

/** A clause about the first value that does not belong in its column, if there is one. */
export function evidenceAgainst(province: string, city: string, user: string, ad: string): Sentence | undefined {
  for (const [field, value] of Object.entries({ city, province, user, ad })) {
    const kind = kindOf(value, field === 'city' || field === 'province');
    if (!kind) continue;
    const label = CLICK_FIELDS.find(({ name }) => name === field)!.title.zh;
    return {
      en: `${quote(value)} would be the ${field}, and looks like ${kind.en}`,
      zh: `${quote(value)} 会被当作${label}，而它看起来是${kind.zh}`,
    };
  }
  return undefined;
}
