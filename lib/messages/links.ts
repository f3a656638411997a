import { defineMessages } from '@/lib/i18n/define-messages';

export const linksMessages = defineMessages({
  en: {
    title: 'Tracking link',
    leadsTo: (url: string) => `It counts a click and leads to ${url}`,
    open: 'Open the link',
    link: 'Link',
    pixel: 'Impression pixel',
    labels: 'Both take ?channel=…&campaign=…&slot=… at the end of the address.',
    loopback: 'Only this machine can open this address. Set LINK_URL to the one that visitors will use.',
    start: 'Make a tracking link',
    adId: 'Ad id',
    adIdHint: 'Any short name, such as spring-sale. It is part of the link.',
    landingUrlHint: 'Where the link takes a visitor.',
    signInToStart: 'Sign in to make a tracking link',
    dropped: (clicks: string, impressions: string) =>
      `Tracking links dropped clicks: ${clicks}, and impressions: ${impressions}.`,
    droppedWhy: (time: string) =>
      `They could not be stored, and the instance already held as many as LINK_HOLD allows. The visitors were still redirected. The last was at ${time}.`,
  },
  zh: {
    title: '跟踪链接',
    leadsTo: (url) => `先记录点击，再跳转到 ${url}`,
    open: '打开链接',
    link: '链接',
    pixel: '曝光像素',
    labels: '两个地址的末尾都可以加上 ?channel=…&campaign=…&slot=…，表示渠道、推广计划和广告位。',
    loopback: '只有本机能打开这个地址。请把 LINK_URL 设为访客使用的地址。',
    start: '创建跟踪链接',
    adId: '广告 ID',
    adIdHint: '任意简短的名称，例如 spring-sale，会出现在链接中。',
    landingUrlHint: '访客点击链接后到达的页面。',
    signInToStart: '登录后创建跟踪链接',
    dropped: (clicks, impressions) => `跟踪链接丢弃了 ${clicks} 次点击、${impressions} 次曝光。`,
    droppedWhy: (time) =>
      `当时无法写入，且实例暂存的数量已达到 LINK_HOLD 的上限。访客仍正常跳转。最近一次发生在 ${time}。`,
  },
});
