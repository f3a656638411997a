import { defineMessages } from '@/lib/i18n/define-messages';

export const rereadMessages = defineMessages({
  en: {
    open: 'Read again from Kafka',
    explanation:
      "After a setting is fixed, a topic's rejected records can be fetched from Kafka and read again. Each then counts once. The settings of this instance apply.",
    topic: 'Topic',
    preview: (lines: string, kept: string) =>
      `${lines} of ${kept} rejected lines can be read again. Nothing is stored yet.`,
    done: (lines: string, counted: string, filtered: string) =>
      `Lines read again: ${lines}. Clicks counted: ${counted}. Clicks filtered: ${filtered}.`,
    totals: {
      conversions: 'Conversions',
      clicks: 'Clicks',
      impressions: 'Impressions',
      skipped: 'Skipped',
      rejected: 'Rejected again',
    },
    firstClicks: 'The first clicks',
    columns: { time: 'Time', province: 'Province', city: 'City', userId: 'User', adId: 'Ad' },
    left: 'Lines that stay rejected',
    leftReasons: {
      still_rejected: 'They cannot be read with the present settings either.',
      partly_read: 'Other lines of their messages have already been taken.',
      gone: 'Kafka no longer has their records whole.',
      not_the_same: 'It cannot be proved that Kafka has the same records, and that all of each was rejected.',
      read_twice: 'A position was set before them by hand, so the count reads them itself.',
    },
    apply: 'Read them again',
    problems: {
      rejections_changed: 'Some of these lines were read again or pruned meanwhile. None was counted twice. Try again.',
    },
  },
  zh: {
    open: '从 Kafka 重新读取',
    explanation: '修正设置后，可以从 Kafka 取回某个主题被拒收的消息并重新读取，每条只计一次。读取时使用本实例的设置。',
    topic: '主题',
    preview: (lines, kept) => `${kept} 条拒收记录中有 ${lines} 条可以重新读取。目前尚未保存任何内容。`,
    done: (lines, counted, filtered) => `已重新读取 ${lines} 行：计入 ${counted} 次点击，过滤 ${filtered} 次。`,
    totals: { conversions: '转化', clicks: '点击', impressions: '曝光', skipped: '跳过', rejected: '再次拒收' },
    firstClicks: '最前面的点击',
    columns: { time: '时间', province: '省份', city: '城市', userId: '用户', adId: '广告' },
    left: '仍被拒收的行',
    leftReasons: {
      still_rejected: '按当前设置仍然无法读取。',
      partly_read: '同一条消息中的其他行已被接收。',
      gone: 'Kafka 中已没有完整的消息。',
      not_the_same: '无法证明 Kafka 中仍是同一条消息，且整条消息都被拒收。',
      read_twice: '偏移量已被手动设到它们之前，计数时会再次读到它们。',
    },
    apply: '重新读取',
    problems: { rejections_changed: '其中一些行刚被重新读取或清理，没有重复计数。请重试。' },
  },
});
