// What the values of an event column mean, in English and Chinese.
import { remembering } from '@/server/input/text/remembering';

/** A `beacon` reports how far a video ad has played. */
export type EventKind = 'click' | 'impression' | 'beacon' | 'other';

export interface EventWord {
  kind: EventKind;
  /** It could also be a kind of ad or of campaign, so it does not prove that its column holds events. */
  isVague: boolean;
}

const WORDS: Record<EventKind, { clear: string; vague: string }> = {
  click: { clear: 'click clicks clicked clk clickthrough 点击 點擊 单击', vague: '' },
  impression: {
    clear:
      'impression impressions impressed imp impr view views viewed show shown showed pv expose exposed exposure expo displayed served 曝光 展现 展現 浏览 瀏覽',
    vague: 'display 展示',
  },
  beacon: {
    clear:
      'firstquartile midpoint thirdquartile creativeview videostart videofirstquartile videomidpoint videothirdquartile videocomplete videoprogress',
    vague: 'mute unmute resume rewind fullscreen progress',
  },
  other: {
    clear:
      'purchase purchased buy bought pay paid payment conversion conversions convert converted conv checkout addtocart addcart cartadd fav favorite favourite refund ordercompleted orderplaced productadded productviewed viewitem checkoutstarted begincheckout pageview pageviewed screenview sessionstart sessionend firstopen login logout signin signedin signedup identify heartbeat scroll hover close closed dismiss dismissed skip skipped error profileset profilesetonce profileincrement profileappend profileunset profiledelete profileupdate itemset itemdelete tracksignup userset usersetonce useradd userappend userunset userdel groupidentify createalias 购买 購買 支付 付款 下单 转化 轉化 加购 加入购物车 收藏 退款 登录 退出 关闭',
    vague:
      'order cart install installed download activate activation register registration signup lead subscribe search share like follow comment play pause start complete request bid win 订单 安装 下载 激活 注册 搜索 分享 点赞 关注 评论 播放 启动 请求',
  },
};

const KNOWN = new Map<string, EventWord>(
  (Object.keys(WORDS) as EventKind[]).flatMap((kind) =>
    Object.entries(WORDS[kind]).flatMap(([certainty, words]) =>
      (words.match(/\S+/g) ?? []).map((word) => [word, { kind, isVague: certainty === 'vague' }] as const),
    ),
  ),
);

/** Words around the event's own, as in `Ad Clicked`, `onAdShow` and `广告点击`. */
const FILLER =
  /^(?:on)?(?:advertisement|advert|ads(?!how|erved|kip)|ad|banner|广告|廣告)?(.+?)(?:ads?|event|广告|廣告|事件)?$/;
const MAX_WORD_LENGTH = 40;

export const eventWordOf = remembering((value): EventWord | undefined => {
  if (value.length > MAX_WORD_LENGTH) return undefined;
  const key = value.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
  return KNOWN.get(key) ?? KNOWN.get(FILLER.exec(key)?.[1] ?? '');
});

/** The scripts of Revive Adserver, formerly OpenX, whose names say nothing. */
const SCRIPTS: [RegExp, EventKind][] = [
  [/\/(?:lg|adlog|avw)\.php$/, 'impression'],
  [/\/(?:ti|tv|tjs|afr|ajs|al|apu|fc|spc|asyncspc)\.php$/, 'other'],
];
const PIXEL = /^(?:i|px|pixel|1x1)$/;
const IMPRESSION_IN_WORD = /impression|^imp(?:track|log)|(?:track|log)imp$/;
const CONVERSION = /^(?:conv|conversions?|purchases?|installs?|postback)$/;
const SALE = /^(?:orders?|payments?|refunds?)$|订单|转化/;

/** The last word that names an event decides. */
function eventOfWords(words: string[], isOther: (word: string) => boolean): EventKind | undefined {
  for (const word of words.toReversed()) {
    if (isOther(word)) return 'other';
    const known = eventWordOf(word);
    if (known && known.kind !== 'other' && !(known.kind === 'beacon' && known.isVague)) return known.kind;
    if (IMPRESSION_IN_WORD.test(word) && !word.includes('click')) return 'impression';
  }
  return words.slice(-2).some((word) => PIXEL.test(word)) ? 'impression' : undefined;
}

const wordsOf = (name: string): string[] => name.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];

/** What a request's path says. A pixel with no event in its path is an impression. */
export const eventOfPath = remembering((path): EventKind | undefined => {
  const script = path.endsWith('.php') ? SCRIPTS.find(([name]) => name.test(path))?.[1] : undefined;
  return eventOfWords(wordsOf(path), (word) => CONVERSION.test(word)) ?? script;
});

/** What the name of a database table says. */
export const eventOfTable = remembering((name): EventKind | undefined => {
  return eventOfWords(wordsOf(name), (word) => CONVERSION.test(word) || SALE.test(word));
});

/** True or false for the value of a flag, and undefined for any other value. */
export function flagOf(value: string): boolean | undefined {
  if (/^(?:1(?:\.0+)?|true|t|yes|y|是|已点击)$/i.test(value)) return true;
  return /^(?:0(?:\.0+)?|false|f|no|n|否|未点击)$/i.test(value) ? false : undefined;
}
