import { defineMessages } from '@/lib/i18n/define-messages';

/** The ways in which a line ends. */
export const summaryMessages = defineMessages({
  en: {
    received: 'Received',
    counted: 'Counted',
    filtered: 'Filtered',
    rejected: 'Rejected',
    impressions: 'Impressions',
    skipped: 'Skipped',
    accepted: 'Accepted',
    duplicates: 'Duplicates',
    conversions: 'Conversions',
  },
  zh: {
    received: '已接收',
    counted: '有效点击',
    filtered: '已过滤',
    rejected: '已拒收',
    impressions: '曝光',
    skipped: '已跳过',
    accepted: '已接受',
    duplicates: '重复',
    conversions: '转化',
  },
});
